package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.ByteSize;
import io.rackweave.config.LogConfig;
import io.rackweave.config.RecoveryConfig;
import io.rackweave.config.StorageClass;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.recovery.StripeIndex;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.Damage;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Stripes in which every chunk has a bad block, on twelve nodes that repair and commit only when a test asks. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ScatteredDamageTest {
    private static final String BUCKET = "scattered";
    private static final String CLASSES = "/admin/v1/storage-classes/";
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final int BLOCK = 4096;
    private static final int LARGE = 2 << 20;

    private static EmbeddedCluster cluster;

    private final Map<String, SeededBytes> objects = new HashMap<>();

    @BeforeAll
    static void start() throws IOException {
        RecoveryConfig usual = RecoveryConfig.DEFAULT;
        var manual = new RecoveryConfig(Optional.empty(), usual.throttle(), usual.scrubEvery(), usual.scrubRate());
        var patient = new LogConfig(Duration.ofHours(1), ByteSize.mebibytes(1024), 10_000, OptionalInt.empty());
        cluster = EmbeddedCluster.start(
                config -> config.with(manual).with(patient).with(StorageClass.of("STANDARD", 6, 3, 1)), 4, 4, 4);
        s3().createBucket(request -> request.bucket(BUCKET));
        admin().runJob(CLASSES + "LOCAL?data=6&parity=3&local-parity=1", PATIENCE);
        admin().runJob(CLASSES + "HOT?data=4&parity=1&repetition=2", PATIENCE);
        admin().runJob(CLASSES + "CHANGING?data=4&parity=2", PATIENCE);
    }

    @AfterEach
    void deleteObjects() {
        objects.keySet()
                .forEach(key ->
                        s3().deleteObject(request -> request.bucket(BUCKET).key(key)));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"STANDARD", "LOCAL", "HOT"})
    void theObjectReadsAndAScrubRepairsIt(String storageClass) throws IOException {
        put(storageClass, storageClass, LARGE);
        spoilEveryCopy(stripeOf(storageClass), 0);

        assertAllRead();
        assertAScrubRepairsAll();
    }

    @Test
    @Order(1)
    void safetyAndTheCheckBeforeAStopGoByTheWorstPosition() throws IOException {
        put("k", "STANDARD", LARGE);
        Stripe stripe = stripeOf("k");
        List<Holder> copies = StripeFiles.holders(stripe);
        spoilEveryCopy(stripe, 0);
        new StripeIndex(cluster.catalog("c4")).markDamagedIfCurrent(stripe, copies);
        awaitSafety(2, 0);
        assertThat(admin().status().path("degradedStripes").asInt()).isOne();

        // The first copy is bad at block 0 already.
        spoil(copies.get(1), 0);
        spoil(copies.get(2), 0);
        awaitSafety(0, 0);
        String stop = "/admin/v1/nodes/" + copies.get(8).getNode() + "/safe-to-stop";
        assertThat(admin().get(stop).path("reasons").toString()).contains("1 stripes would have too few chunks");

        spoil(copies.get(3), 0);
        awaitSafety(-1, 1);
        assertThatThrownBy(this::assertAllRead)
                .isInstanceOfSatisfying(
                        S3Exception.class, e -> assertThat(e.statusCode()).isEqualTo(503));
        JsonNode scrub = admin().awaitJob(admin().startJob("/admin/v1/scrub"), PATIENCE);
        assertThat(scrub.toString()).contains("failed", "too few chunks", BUCKET + "/k");

        spoil(copies.get(3), 0);
        assertAScrubRepairsAll();
    }

    @Test
    void smallObjectsAreReadCommittedMovedAndRepaired() throws IOException {
        put("kept", "STANDARD", 100_000);
        put("overwritten", "STANDARD", 100_000);
        run("log/commit");
        spoilAround("kept");
        spoilAround("overwritten");
        assertAllRead();

        put("overwritten", "STANDARD", 90_000);
        run("log/commit");
        assertThat(admin().status().path("pendingLogBytes").asLong(-1)).isZero();
        assertAScrubRepairsAll();
    }

    @Test
    void aChangeOfClassRewritesLargeObjectsAndMovesSmallOnes() throws IOException {
        put("large", "CHANGING", LARGE);
        put("small", "CHANGING", 100_000);
        run("log/commit");
        spoilEveryCopy(stripeOf("large"), 0);
        spoilAround("small");

        admin().runJob(CLASSES + "CHANGING?data=6&parity=3", PATIENCE);

        assertThat(stripeOf("large").getCode().getData()).isEqualTo(6);
        assertThat(stripeOf("small").getCode().getData()).isEqualTo(6);
        assertAScrubRepairsAll();
    }

    /** The last, since the cluster is a node short afterwards. */
    @Test
    @Order(Integer.MAX_VALUE)
    void aDrainTakesADamagedChunkAlong() throws IOException {
        // Twelve chunks would not fit on eleven nodes.
        admin().runJob(CLASSES + "LOCAL?data=6&parity=3&local-parity=0", PATIENCE);
        put("drained", "STANDARD", LARGE);
        Stripe stripe = stripeOf("drained");
        spoilEveryCopy(stripe, 0);
        String leaving = StripeFiles.holders(stripe).stream()
                .map(Holder::getNode)
                .filter(node -> node.startsWith("a"))
                .findFirst()
                .orElseThrow();

        admin().drain(leaving, PATIENCE);

        assertThat(StripeFiles.holders(stripeOf("drained")))
                .noneMatch(copy -> copy.getNode().equals(leaving));
        assertAScrubRepairsAll();
    }

    private static void awaitSafety(int nodes, int unreadable) {
        await().atMost(PATIENCE).untilAsserted(() -> {
            JsonNode safety = admin().get("/admin/v1/safety");
            assertThat(safety.path("unreadableStripes").asInt())
                    .as("%s", safety)
                    .isEqualTo(unreadable);
            assertThat(safety.at("/data/nodes").asInt()).as("%s", safety).isEqualTo(nodes);
        });
    }

    private void assertAScrubRepairsAll() {
        run("scrub");
        assertThat(run("scrub").path("message").asText()).contains("Damaged chunks found: 0.");
        assertThat(admin().status().path("degradedStripes").asInt(-1)).isZero();
        assertAllRead();
    }

    private void assertAllRead() {
        objects.forEach((key, bytes) -> bytes.verify(s3(), BUCKET, key));
    }

    private void put(String key, String storageClass, int size) {
        var bytes = new SeededBytes(key.hashCode() + size, size);
        s3().putObject(request -> request.bucket(BUCKET).key(key).storageClass(storageClass), bytes.body());
        objects.put(key, bytes);
    }

    /** Spoils, in every chunk, one of the blocks that lie beside a small object. */
    private static void spoilAround(String key) throws IOException {
        Stripe stripe = stripeOf(key);
        int first = (int) (extentOf(key).path("stripeOffset").asLong() % stripe.getChunkBytes() / BLOCK);
        // Two objects may lie side by side in different chunks, and spoiling a block twice would mend it.
        spoilEveryCopy(stripe, first + (key.equals("kept") ? 1 : 12));
    }

    private static void spoilEveryCopy(Stripe stripe, int firstBlock) throws IOException {
        int block = firstBlock;
        for (Holder copy : StripeFiles.holders(stripe)) {
            spoil(copy, block++);
        }
    }

    /** Doing it again mends the block. */
    private static void spoil(Holder copy, int block) throws IOException {
        Path file = cluster.chunkFiles(copy.getNode()).stream()
                .filter(path -> path.endsWith("%016x.chunk".formatted(copy.getFile())))
                .findAny()
                .orElseThrow();
        Damage.flipByte(file, (long) block * BLOCK);
    }

    private static JsonNode extentOf(String key) {
        return admin().get("/admin/v1/locate?bucket=" + BUCKET + "&key=" + key).at("/stripes/0");
    }

    private static Stripe stripeOf(String key) throws IOException {
        return cluster.catalog("c4")
                .stripe(Long.parseUnsignedLong(extentOf(key).path("id").asText(), 16));
    }

    private static JsonNode run(String job) {
        return admin().runJob("/admin/v1/" + job, PATIENCE);
    }

    private static AdminClient admin() {
        return cluster.admin("c4");
    }

    private static S3Client s3() {
        return cluster.s3("c4");
    }
}
