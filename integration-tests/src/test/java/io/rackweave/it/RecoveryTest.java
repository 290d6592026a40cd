package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.rackweave.config.RecoveryConfig;
import io.rackweave.config.StorageClass;
import io.rackweave.it.AdminCli.Answer;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Recovery on nine nodes as an operator meets it: through the admin API, the command line, and by itself. */
class RecoveryTest {
    private static final String BUCKET = "recovery";
    private static final String ODD_KEY = "odd \033[31m+&key";
    private static final Duration PATIENCE = Duration.ofSeconds(90);
    private static final long CHUNK_BYTES = 1_000_000;
    private static final Map<String, SeededBytes> OBJECTS = new HashMap<>();

    private static EmbeddedCluster cluster;

    @BeforeAll
    static void start() throws IOException {
        cluster = EmbeddedCluster.start(3, 3, 3);
        cluster.s3("c1").createBucket(request -> request.bucket(BUCKET));
        List.of("one", "two", ODD_KEY).forEach(RecoveryTest::put);
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @AfterEach
    void becomesWholeAgain() throws IOException {
        cluster.startAll();
        await().atMost(PATIENCE)
                .until(() -> admin().status().path("degradedStripes").asInt(-1) == 0);
        await().atMost(PATIENCE)
                .until(() ->
                        !admin().get("/admin/v1/jobs").findValuesAsText("state").contains("running"));
    }

    @Test
    void aWipedNodeIsRebuiltAtTwoCrossingsAByteAndThenAnotherRackMayFail() throws IOException {
        long lost = OBJECTS.size() * CHUNK_BYTES;
        cluster.wipe("a1");
        cluster.startAll();
        JsonNode dryRun = admin().post("/admin/v1/nodes/a1/recover?dryRun=true", "");
        assertThat(dryRun.path("bytesTotal").asLong()).isEqualTo(lost);
        assertThat(dryRun.path("crossRackBytes").asLong()).isEqualTo(2 * lost);
        assertThat(cluster.chunkFiles("a1")).isEmpty();
        long before = crossRack("repair");

        Answer recovered = command("recover", "a1", "--json");

        JsonNode job = new ObjectMapper().readTree(recovered.out());
        assertThat(recovered.status()).as(recovered.out()).isZero();
        assertThat(job.path("bytesDone").asLong()).isEqualTo(lost);
        assertThat(job.path("crossRackBytes").asLong()).isEqualTo(2 * lost);
        assertThat(crossRack("repair") - before).isBetween(2 * lost, 2 * lost * 101 / 100);
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(admin().status().path("voters")).hasSize(7));
        cluster.stop("b1", "b2", "b3");
        assertAllReadBack();
    }

    @Test
    void aDeadNodesChunksHaveNowhereToGoOnNineNodes() {
        cluster.stop("b2");
        await().atMost(PATIENCE)
                .until(() -> admin().status().findValuesAsText("state").contains("down"));

        assertThat(command("recover", "b2", "--dry-run").out()).contains("It could not finish", "nowhere to go");
        Answer answer = command("recover", "b2");

        assertThat(answer.status()).isOne();
        assertThat(answer.out())
                .contains("failed", "nowhere to go", "Start b2 again", "recovery/one", "recovery/odd ?[31m+&key")
                .doesNotContain("\033");
    }

    @Test
    void aReturningRackCatchesUpOnJustWhatItMissed() throws IOException {
        List<Path> had = cluster.chunkFiles("b1");
        cluster.stop("b1", "b2", "b3");
        await().atMost(PATIENCE).ignoreExceptions().untilAsserted(() -> put("while away"));
        assertThat(command("locate", BUCKET, "while away").out()).contains("RS(3,3) narrow");

        cluster.startAll();

        await().atMost(PATIENCE)
                .until(() -> command("locate", BUCKET, "while away").out().contains("RS(6,3)"));
        await().atMost(PATIENCE)
                .untilAsserted(() ->
                        assertThat(cluster.chunkFiles("b1")).containsAll(had).hasSize(had.size() + 1));
        cluster.stop("a1", "a2", "a3");
        assertAllReadBack();
    }

    @Test
    void aReadThatMeetsDamageHasItRepaired() throws IOException {
        List<Path> damaged = cluster.chunkFiles("c1");
        for (Path file : damaged) {
            byte[] bytes = Files.readAllBytes(file);
            bytes[bytes.length / 2]++;
            Files.write(file, bytes);
        }

        assertAllReadBack();

        await().atMost(PATIENCE).until(() -> command("jobs").out().matches("(?s).*repair, automatic +done.*"));
        Answer scrub = command("scrub", "--throttle", "off");
        assertThat(scrub.status()).as(scrub.out()).isZero();
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(cluster.chunkFiles("c1"))
                        .hasSameSizeAs(damaged)
                        .doesNotContainAnyElementsOf(damaged));
    }

    @Test
    void aJobIsSteeredFromAnyNode() throws IOException {
        for (Path file : cluster.chunkFiles("a2")) {
            Files.delete(file);
        }
        String job = command("recover", "a2", "--throttle", "1KiB/s", "--detach")
                .out()
                .strip();

        assertThat(cluster.admin("b3").startJob("/admin/v1/nodes/a2/recover")).isEqualTo(job);
        assertThat(command("jobs", "pause", job).out()).contains("paused", "throttled to 1 KiB/s");
        assertThat(command("jobs", "throttle", job, "fast").out()).contains("'fast' is no rate");
        assertThat(command("jobs", "throttle", job, "16Mbit/s").out()).contains("throttled to 1.9 MiB/s");
        assertThat(command("jobs", "resume", job).status()).isZero();
        assertThat(command("jobs", "watch", job).out())
                .containsPattern("\\[#*-*] +\\d+%")
                .contains(": done");
        assertThat(command("jobs", "cancel", job)).isEqualTo(new Answer(1, "Job " + job + " has already ended: done."));
    }

    @Test
    void badRequestsStartNothing() {
        int jobs = admin().get("/admin/v1/jobs").path("jobs").size();

        HttpResponse<String> unknown = admin().send("POST", "/admin/v1/nodes/z9/recover", "");
        assertThat(unknown.statusCode()).isEqualTo(404);
        assertThat(unknown.body()).contains("z9", "a1, a2, a3, b1, b2, b3, c1, c2, c3");
        for (String token : List.of("", "wrong")) {
            assertThat(admin().withToken(token)
                            .send("POST", "/admin/v1/nodes/a1/recover", "")
                            .statusCode())
                    .isEqualTo(401);
        }
        for (String query : List.of("dryrun=true", "dryRun=yes", "throttle=0", "throttle=-5MiB/s", "throttle=")) {
            assertThat(admin().send("POST", "/admin/v1/nodes/a1/recover?" + query, "")
                            .statusCode())
                    .as(query)
                    .isEqualTo(400);
        }
        for (String job : List.of("999", "-1", "x", "99999999999999999999")) {
            assertThat(admin().send("POST", "/admin/v1/jobs/" + job + "/cancel", "")
                            .statusCode())
                    .isEqualTo(404);
        }
        assertThat(admin().get("/admin/v1/jobs").path("jobs")).hasSize(jobs);
    }

    @Test
    void theCommandLineShowsTablesAndExplainsAWrongPort() {
        assertThat(command("status").out()).containsPattern("a1 +a +up").contains("3 nodes or 1 rack", "leader");
        assertThat(command("traffic").out()).containsPattern("write +[\\d.]+ MiB");
        assertThat(command("locate", BUCKET, ODD_KEY).out()).contains("RS(6,3)");
        assertThat(AdminCli.runAt(cluster, cluster.s3Endpoint("c1").toString(), "status")
                        .out())
                .contains("is not an admin port");
    }

    @Test
    void aLostDiskIsRecoveredByItself() throws IOException {
        var soon = new RecoveryConfig(
                Optional.of(Duration.ofSeconds(2)),
                Optional.empty(),
                Optional.empty(),
                RecoveryConfig.DEFAULT.scrubRate());
        try (var small = EmbeddedCluster.start(
                config -> config.with(soon).with(StorageClass.of("STANDARD", 2, 1, 1)), 2, 1, 1)) {
            small.s3("c1").createBucket(request -> request.bucket(BUCKET));
            OBJECTS.get("one").put(small.s3("c1"), BUCKET, "one");
            String holder = small.chunkFiles("a1").isEmpty() ? "a2" : "a1";

            Trees.delete(small.dataOf(holder).resolve("chunks"));

            await().atMost(PATIENCE)
                    .until(() -> small.admin("c1")
                            .get("/admin/v1/jobs")
                            .path("jobs")
                            .valueStream()
                            .anyMatch(job -> job.path("subject").asText().equals(holder)
                                    && job.path("state").asText().equals("done")));
            small.stop("b1");
            await().atMost(PATIENCE)
                    .ignoreExceptions()
                    .untilAsserted(() -> OBJECTS.get("one").verify(small.s3("c1"), BUCKET, "one"));
        }
    }

    private static void put(String key) {
        var bytes = new SeededBytes(key.hashCode(), 6 * CHUNK_BYTES);
        bytes.put(cluster.s3("c1"), BUCKET, key);
        OBJECTS.put(key, bytes);
    }

    private static void assertAllReadBack() {
        await().atMost(PATIENCE).until(() -> admin().status().hasNonNull("degradedStripes"));
        OBJECTS.forEach((key, bytes) -> bytes.verify(cluster.s3("c1"), BUCKET, key));
    }

    private static AdminClient admin() {
        return cluster.admin("c1");
    }

    private static long crossRack(String purpose) {
        return admin().get("/admin/v1/traffic").path(purpose).path("crossRack").asLong();
    }

    private static Answer command(String... arguments) {
        return AdminCli.run(cluster, "c1", arguments);
    }
}
