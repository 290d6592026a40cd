package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Tolerance;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.Damage;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.MeteredFiles;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Fractional repetition on nine nodes: written, read, repaired, scrubbed and collected. */
class RepetitionTest {
    private static final String BUCKET = "repeated";
    private static final Duration PATIENCE = Duration.ofSeconds(90);
    private static final StorageClass HOT = StorageClass.of("HOT", 4, 1, 1).withRepetition(2);
    private static final StorageClass HOTTER =
            StorageClass.of("HOTTER", 4, 1, 1).withRepetition(3);
    private static final long CHUNK_BYTES = 300_000;
    private static final Map<String, SeededBytes> OBJECTS = new LinkedHashMap<>();
    private static final Map<String, AtomicLong> BYTES_READ = new LinkedHashMap<>();

    private static EmbeddedCluster cluster;

    @BeforeAll
    static void start() throws IOException {
        cluster = new EmbeddedCluster(config -> config.with(HOT).with(HOTTER), 3, 3, 3);
        for (NodeId node : cluster.config().topology().nodeIds()) {
            var read = new AtomicLong();
            BYTES_READ.put(node.value(), read);
            cluster.refit(node.value(), machine -> machine.with(new MeteredFiles(machine.files(), read::addAndGet)));
        }
        cluster.startAll();
        cluster.s3("c1").createBucket(request -> request.bucket(BUCKET));
        List.of("one", "two", "three").forEach(key -> put(key, HOT, 4 * CHUNK_BYTES));
        put("hotter", HOTTER, 4 * CHUNK_BYTES);
        put("tiny", HOT, 3);
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    /** Every copy is where the catalog says, no other file is left, and each stripe survives what its class does. */
    @AfterEach
    void isWhole() throws IOException {
        cluster.startAll();
        await().atMost(PATIENCE).untilAsserted(() -> {
            assertThat(admin().status().path("degradedStripes").asInt(-1)).isZero();
            List<Path> listed = new ArrayList<>();
            for (String key : OBJECTS.keySet()) {
                Stripe stripe = stripeOf(key);
                StorageClass wanted = stripe.getStorageClass().equals("HOT") ? HOT : HOTTER;
                assertThat(stripe.getChunksList()).allMatch(chunk -> chunk.getHoldersCount() == wanted.repetition());
                assertThat(Stripes.tolerance(stripe, cluster.config().topology(), _ -> true)
                                .min(wanted.tolerance()))
                        .isEqualTo(wanted.tolerance());
                StripeFiles.holders(stripe).forEach(holder -> listed.add(fileOf(holder)));
            }
            assertThat(cluster.chunkFiles()).containsExactlyInAnyOrderElementsOf(listed);
            assertThat(admin().get("/admin/v1/jobs").findValuesAsText("state")).doesNotContain("running");
        });
    }

    @Test
    void aReadTakesEveryCopyInItsOwnRackAndStatusCountsTheCopies() {
        assertThat(admin().status().path("tolerates").toString()).isEqualTo("{\"nodes\":2,\"racks\":1}");
        assertThat(locate("hotter").path("chunks"))
                .allSatisfy(chunk -> assertThat(chunk.path("nodes")).hasSize(3));
        // A node that seems slow for a moment is rightly passed over.
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(
                                locate("hotter").at("/read/crossRackBytes").asInt(-1))
                        .isZero());
        assertAllReadBack();
    }

    @Test
    void aNodeIsRecoveredByReadingAndSendingEachLostByteOnce() throws IOException {
        String node = stripeOf("one").getChunks(0).getHolders(0).getNode();
        for (Path file : cluster.chunkFiles(node)) Files.delete(file);
        long before = sent("repair");
        BYTES_READ.values().forEach(read -> read.set(0));

        JsonNode job = run("/admin/v1/nodes/" + node + "/recover");

        long rebuilt = job.path("bytesDone").asLong();
        assertThat(rebuilt).isGreaterThanOrEqualTo(2 * CHUNK_BYTES);
        assertThat(job.path("crossRackBytes").asLong()).isEqualTo(rebuilt);
        assertThat(sent("repair") - before).isBetween(rebuilt, rebuilt * 102 / 100);
        // The node itself may also verify what it has.
        assertThat(BYTES_READ.entrySet().stream()
                        .filter(helper -> !helper.getKey().equals(node))
                        .mapToLong(helper -> helper.getValue().get())
                        .sum())
                .isBetween(rebuilt, rebuilt * 102 / 100);
    }

    @Test
    void aScrubMendsABadCopyAndDecodesAChunkThatHasNone() throws IOException {
        Stripe stripe = stripeOf("two");
        for (Holder holder : stripe.getChunks(1).getHoldersList()) Files.delete(fileOf(holder));
        Damage.flipByte(fileOf(stripe.getChunks(2).getHolders(1)), CHUNK_BYTES / 2);

        assertThat(run("/admin/v1/scrub").path("message").asText()).contains("Damaged chunks found: 3.");

        assertThat(StripeFiles.files(stripeOf("two")))
                .filteredOn(file -> !StripeFiles.files(stripe).contains(file))
                .hasSize(3);
        assertAllReadBack();
    }

    @Test
    void aDeadNodesCopiesFitOnTheOtherEight() {
        cluster.stop("a1");
        // Too soon for the gateway to know, so the copies that it sends there fail.
        put("meanwhile", HOTTER, 4 * CHUNK_BYTES);
        await().atMost(PATIENCE)
                .until(() -> admin().status().findValuesAsText("state").contains("down"));

        run("/admin/v1/nodes/a1/recover");

        OBJECTS.keySet()
                .forEach(
                        key -> assertThat(locate(key).path("chunks").toString()).doesNotContain("a1"));
        assertAllReadBack();
    }

    @Test
    void withARackDownTwoCopiesStillFitAndThreeAreMadeLater() throws IOException {
        cluster.stop("b1", "b2", "b3");
        await().atMost(PATIENCE).ignoreExceptions().untilAsserted(() -> put("fits", HOT, 4 * CHUNK_BYTES));
        put("narrow", HOTTER, 4 * CHUNK_BYTES);

        assertThat(stripeOf("fits").getNarrow()).isFalse();
        assertThat(stripeOf("narrow").getNarrow()).isTrue();
        assertThat(Stripes.tolerance(stripeOf("narrow"), cluster.config().topology(), _ -> true))
                .isEqualTo(new Tolerance(3, 1));
        assertAllReadBack();
    }

    @Test
    void aNewNodeTakesCopiesOverAndGivesThemBack() throws IOException {
        cluster.addNode("a4", "a");
        cluster.startAll();

        assertThat(run("/admin/v1/rebalance").path("bytesDone").asLong()).isPositive();

        assertThat(cluster.chunkFiles("a4")).isNotEmpty();
        admin().drain("a4", PATIENCE);
        cluster.retire("a4");
        assertAllReadBack();
    }

    private static void put(String key, StorageClass storageClass, long size) {
        var bytes = new SeededBytes(key.hashCode(), size);
        cluster.s3("c1")
                .putObject(request -> request.bucket(BUCKET).key(key).storageClass(storageClass.name()), bytes.body());
        OBJECTS.put(key, bytes);
    }

    private static void assertAllReadBack() {
        OBJECTS.forEach((key, bytes) -> bytes.verify(cluster.s3("c2"), BUCKET, key));
    }

    private static JsonNode run(String route) {
        return admin().runJob(route, PATIENCE);
    }

    private static long sent(String purpose) {
        JsonNode traffic = admin().get("/admin/v1/traffic").path(purpose);
        return traffic.path("crossRack").asLong() + traffic.path("inRack").asLong();
    }

    private static JsonNode locate(String key) {
        return admin().get("/admin/v1/locate?bucket=" + BUCKET + "&key=" + key).at("/stripes/0");
    }

    private static Stripe stripeOf(String key) throws IOException {
        return cluster.catalog("c1")
                .stripe(HexFormat.fromHexDigitsToLong(locate(key).path("id").asText()));
    }

    private static Path fileOf(Holder holder) {
        List<Path> files = cluster.chunkFiles(holder.getNode()).stream()
                .filter(file -> file.endsWith("%016x.chunk".formatted(holder.getFile())))
                .toList();
        assertThat(files).as("the file of %s", holder).hasSize(1);
        return files.getFirst();
    }

    private static AdminClient admin() {
        return cluster.admin("c1");
    }
}
