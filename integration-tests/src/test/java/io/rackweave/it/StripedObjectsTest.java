package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.RecoveryConfig;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.Damage;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.SeededBytes;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Large objects on nine nodes while disks and nodes fail, and the admin API's view of them. */
class StripedObjectsTest {
    private static final String BUCKET = "striped";
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final SeededBytes OBJECT = new SeededBytes(1, 20_000_001);

    private static EmbeddedCluster cluster;

    @BeforeAll
    static void start() throws IOException {
        // Damage must stay until a test has read through it.
        var noRecovery = new RecoveryConfig(
                Optional.empty(), Optional.empty(), Optional.empty(), RecoveryConfig.DEFAULT.scrubRate());
        cluster = EmbeddedCluster.start(config -> config.with(noRecovery), 3, 3, 3);
        s3().createBucket(request -> request.bucket(BUCKET));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @AfterEach
    void deletingEverythingLeavesNoChunk() throws IOException {
        cluster.startAll();
        s3().listObjectsV2(request -> request.bucket(BUCKET))
                .contents()
                .forEach(object ->
                        s3().deleteObject(request -> request.bucket(BUCKET).key(object.key())));
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(cluster.chunkFiles()).isEmpty());
    }

    private static S3Client s3() {
        return cluster.s3("a1");
    }

    private static JsonNode stripeOf(String key) {
        return cluster.admin("a1")
                .get("/admin/v1/locate?bucket=striped&key=" + key)
                .get("stripes")
                .get(0);
    }

    @Test
    void aFlippedByteNeverReachesAClient() throws IOException {
        OBJECT.put(s3(), BUCKET, "flipped");
        for (String node : List.of("a1", "a2", "b1")) {
            Damage.flipByte(cluster.chunkFiles(node).getFirst(), 2_000_000);
        }
        OBJECT.verify(s3(), BUCKET, "flipped");

        OBJECT.put(s3(), BUCKET, "ruined");
        for (Path file : cluster.chunkFiles()) {
            Damage.flipByte(file, 1_000_000);
        }
        var received = new ByteArrayOutputStream();
        assertThatThrownBy(
                        () -> s3().getObject(request -> request.bucket(BUCKET).key("ruined"))
                                .transferTo(received))
                .isInstanceOfAny(IOException.class, SdkException.class);
        assertThat(received.toByteArray()).isEqualTo(OBJECT.open().readNBytes(received.size()));
    }

    @Test
    void aWriteOutlivesARackThatDiesUnderItAndIsStillRedundant() throws IOException {
        var dying = new FilterInputStream(OBJECT.open()) {
            private long left = OBJECT.size() / 2;

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                if (left > 0 && (left -= length) <= 0) {
                    cluster.stop("b1", "b2", "b3");
                }
                return super.read(into, offset, length);
            }
        };
        try (S3Client streaming =
                cluster.secrets().s3Client(cluster.s3Endpoint("a1")).build()) {
            streaming.putObject(
                    request -> request.bucket(BUCKET).key("survivor"),
                    RequestBody.fromContentProvider(() -> dying, OBJECT.size(), "application/octet-stream"));
        }

        JsonNode stripe = stripeOf("survivor");
        assertThat(stripe.get("narrow").asBoolean()).isTrue();
        assertThat(List.of(stripe.get("data").asInt(), stripe.get("parity").asInt()))
                .containsExactly(3, 3);
        assertThat(cluster.admin("a1").status().get("degradedStripes").asInt()).isOne();
        cluster.startAll();
        cluster.stop("c1", "c2", "c3");
        OBJECT.verify(s3(), BUCKET, "survivor");
    }

    @Test
    void aReaderKeepsItsBytesThroughADeleteAndALostRack() throws Exception {
        var large = new SeededBytes(2, 80 << 20);
        large.put(s3(), BUCKET, "pinned");
        OBJECT.put(s3(), BUCKET, "unread");
        try (InputStream reading =
                        s3().getObject(request -> request.bucket(BUCKET).key("pinned"));
                InputStream expected = large.open()) {
            assertThat(reading.readNBytes(1000)).isEqualTo(expected.readNBytes(1000));

            s3().deleteObject(request -> request.bucket(BUCKET).key("pinned"));
            s3().deleteObject(request -> request.bucket(BUCKET).key("unread"));
            await().atMost(PATIENCE)
                    .untilAsserted(() -> assertThat(cluster.chunkFiles()).hasSize(9));
            cluster.stop("c1", "c2", "c3");

            assertThat(Arrays.mismatch(reading.readAllBytes(), expected.readAllBytes()))
                    .isEqualTo(-1);
        }
    }

    @Test
    void aWriteThatLosesItsConditionOrChecksumLeavesTheOldObjectAndNoChunk() {
        OBJECT.put(s3(), BUCKET, "kept");
        RequestBody other = new SeededBytes(3, 3 << 20).body();

        assertThatThrownBy(() -> s3().putObject(
                                request -> request.bucket(BUCKET).key("kept").ifNoneMatch("*"), other))
                .isInstanceOfSatisfying(
                        S3Exception.class, e -> assertThat(e.statusCode()).isEqualTo(412));
        assertThatThrownBy(() -> s3().putObject(
                                request -> request.bucket(BUCKET).key("kept").contentMD5("AAAAAAAAAAAAAAAAAAAAAA=="),
                                other))
                .isInstanceOfSatisfying(
                        S3Exception.class,
                        e -> assertThat(e.awsErrorDetails().errorCode()).isEqualTo("BadDigest"));

        OBJECT.verify(s3(), BUCKET, "kept");
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(cluster.chunkFiles()).hasSize(9));
    }

    @Test
    void aCopyOntoItselfNeverUndoesAWriteThatCameBetween() {
        OBJECT.put(s3(), BUCKET, "itself");
        var later = new SeededBytes(4, 200_000);
        for (int round = 0; round < 3; round++) {
            // A new checksum makes the copy read the whole object, which gives the write time to overtake it.
            var copy = CompletableFuture.runAsync(() -> s3().copyObject(request -> request.sourceBucket(BUCKET)
                    .sourceKey("itself")
                    .destinationBucket(BUCKET)
                    .destinationKey("itself")
                    .checksumAlgorithm("SHA256")));
            later.put(cluster.s3("b1"), BUCKET, "itself");
            copy.join();

            later.verify(s3(), BUCKET, "itself");
            OBJECT.put(s3(), BUCKET, "itself");
        }
    }

    @Test
    void theAdminApiShowsPlacementTrafficAndALostNode() {
        AdminClient admin = cluster.admin("a1");
        long before = admin.get("/admin/v1/traffic").at("/write/crossRack").asLong();
        OBJECT.put(s3(), BUCKET, "seen");

        // Six of the nine chunks, each a sixth of the object, leave the gateway's rack.
        assertThat(admin.get("/admin/v1/traffic").at("/write/crossRack").asLong() - before)
                .isBetween(OBJECT.size(), OBJECT.size() * 101 / 100);
        List<String> holders = stripeOf("seen")
                .get("chunks")
                .valueStream()
                .map(chunk -> chunk.at("/nodes/0").asText())
                .toList();
        assertThat(holders).containsExactlyInAnyOrderElementsOf(cluster.running());
        assertThat(holders.subList(6, 9).stream().map(node -> node.charAt(0)).distinct())
                .hasSize(1);
        assertThat(admin.status().get("tolerates").toString()).isEqualTo("{\"nodes\":3,\"racks\":1}");
        await().atMost(PATIENCE)
                .untilAsserted(
                        () -> assertThat(admin.status().get("degradedStripes").asInt(-1))
                                .isZero());

        cluster.stop("c3");
        await().atMost(PATIENCE).untilAsserted(() -> {
            JsonNode status = admin.status();
            assertThat(status.at("/nodes/8/state").asText()).isEqualTo("down");
            assertThat(status.get("degradedStripes").asInt()).isOne();
        });
    }

    @Test
    void theAdminApiExplainsWhatItRefuses() {
        AdminClient admin = cluster.admin("b2");
        assertThat(admin.withToken("").send("GET", "/health/live", "").statusCode())
                .isEqualTo(200);
        assertThat(admin.withToken("").send("GET", "/admin/v1/status", "").statusCode())
                .isEqualTo(401);
        assertThat(admin.withToken("wrong").send("GET", "/admin/v1/nothing", "").statusCode())
                .isEqualTo(401);
        assertThat(admin.send("GET", "/admin/v1/nothing", "").statusCode()).isEqualTo(404);
        assertThat(admin.send("POST", "/admin/v1/status", "").statusCode()).isEqualTo(405);
        assertThat(admin.send("GET", "/admin/v1/locate?bucket=striped", "").body())
                .contains("'key' is missing");
        assertThat(admin.send("GET", "/admin/v1/locate?bucket=striped&key=a;b%22", "")
                        .body())
                .contains("no key 'a;b\\\"'");
    }
}
