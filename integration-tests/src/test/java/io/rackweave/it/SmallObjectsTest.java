package io.rackweave.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.rackweave.config.ByteSize;
import io.rackweave.config.LogConfig;
import io.rackweave.stripes.SideBySide;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.Damage;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Patcher;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** The append-commit path on nine nodes, which commit only when a test asks or a node is lost. */
class SmallObjectsTest {
    private static final String BUCKET = "small";
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private static EmbeddedCluster cluster;

    @BeforeAll
    static void start() throws IOException {
        var patient = new LogConfig(Duration.ofHours(1), ByteSize.mebibytes(1024), 10_000, OptionalInt.empty());
        cluster = EmbeddedCluster.start(config -> config.with(patient), 3, 3, 3);
        s3().createBucket(request -> request.bucket(BUCKET));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @AfterEach
    void restartWhatWasStopped() throws IOException {
        cluster.startAll();
    }

    private static String gateway() {
        return cluster.running().getFirst();
    }

    private static S3Client s3() {
        return cluster.s3(gateway());
    }

    private static AdminClient admin() {
        return cluster.admin(gateway());
    }

    private static void run(String job) {
        admin().runJob("/admin/v1/" + job, PATIENCE);
    }

    private static JsonNode extent(String key) {
        return admin().get("/admin/v1/locate?bucket=small&key=" + key).at("/stripes/0");
    }

    private static String[] replicas(String key) {
        return extent(key)
                .get("logReplicas")
                .valueStream()
                .map(JsonNode::asText)
                .toArray(String[]::new);
    }

    private static List<Path> logFiles(String node) {
        Path log = cluster.dataOf(node).resolve("log");
        return Trees.files(log).stream()
                .filter(file -> file.toString().endsWith(".cq4"))
                .map(log::resolve)
                .toList();
    }

    private static SeededBytes put(String key, long seed, int size) {
        var object = new SeededBytes(seed, size);
        object.put(s3(), BUCKET, key);
        return object;
    }

    private static byte[] get(String key) {
        return s3().getObjectAsBytes(request -> request.bucket(BUCKET).key(key)).asByteArray();
    }

    @Test
    void anOverwriteKeepsItsSlotAndIsReadFromTheLogThenTheChunkThenADecode() {
        put("phases", 1, 10_000);
        run("log/commit");
        JsonNode before = extent("phases");
        SeededBytes latest = put("phases", 2, 9_000);
        String[] replicas = replicas("phases");

        assertThat(List.of(extent("phases").get("id"), extent("phases").get("stripeOffset")))
                .containsExactly(before.get("id"), before.get("stripeOffset"));
        assertThat(replicas).hasSize(4);
        assertThat(admin().status().get("pendingLogBytes").asLong()).isEqualTo(9_000);
        assertThatThrownBy(() -> s3().putObject(
                                request -> request.bucket(BUCKET).key("phases").ifMatch("\"other\""),
                                RequestBody.fromString("loses")))
                .isInstanceOf(S3Exception.class);
        cluster.running().forEach(node -> latest.verify(cluster.s3(node), BUCKET, "phases"));

        run("log/commit");
        assertThat(admin().status().get("pendingLogBytes").asLong(-1)).isZero();
        latest.verify(s3(), BUCKET, "phases");
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(cluster.running())
                        .allSatisfy(node -> assertThat(logFiles(node)).isEmpty()));

        cluster.stop(replicas[0], replicas[1], replicas[2]);
        latest.verify(s3(), BUCKET, "phases");
    }

    @Test
    void aDamagedLogAndAWipedNodeGetTheirWritesBackFromAReplica() throws IOException {
        SeededBytes object = put("restored", 3, 50_000);
        String[] replicas = replicas("restored");
        cluster.stop(replicas[0]);
        Path log = logFiles(replicas[0]).getLast();
        Damage.flipByte(
                log,
                ByteBufUtil.indexOf(
                        Unpooled.wrappedBuffer(object.open().readNBytes(32)),
                        Unpooled.wrappedBuffer(Files.readAllBytes(log))));
        cluster.startAll();
        run("scrub");
        assertThat(logFiles(replicas[0]))
                .as("a new file, with the restored write")
                .isNotEmpty()
                .last()
                .isNotEqualTo(log);

        cluster.wipe(replicas[1]);
        cluster.startAll();
        run("nodes/" + replicas[1] + "/recover");

        // A leader that finds a holder lost may have moved or committed the write; either way three more may go.
        cluster.stop(replicas[0], replicas[2], replicas[3]);
        object.verify(s3(), BUCKET, "restored");
    }

    @Test
    void writesThatWaitForALostRackAreMovedAndAreWideAgainOnceItIsBack() throws IOException {
        SeededBytes waiting = put("waiting", 4, 5000);
        cluster.stop("b1", "b2", "b3");
        SeededBytes meanwhile = put("meanwhile", 5, 5000);
        assertThat(replicas("meanwhile"))
                .hasSize(4)
                .anyMatch(node -> node.startsWith("a"))
                .anyMatch(node -> node.startsWith("c"));

        run("log/commit");
        assertThat(extent("waiting").get("narrow").asBoolean()).isTrue();
        assertThat(replicas("waiting")).isEmpty();

        cluster.startAll();
        run("nodes/b1/recover");
        assertThat(extent("waiting").get("data").asInt()).isEqualTo(6);
        await().atMost(PATIENCE)
                .until(() -> admin().status().get("degradedStripes").asInt(-1) == 0);
        waiting.verify(s3(), BUCKET, "waiting");
        meanwhile.verify(s3(), BUCKET, "meanwhile");
    }

    @Test
    void compactionGivesBackTheSpaceOfDeletedObjects() throws IOException {
        List<Integer> numbers = IntStream.range(0, 240).boxed().toList();
        assertThat(SideBySide.forEach(numbers, 16, number -> put("sparse" + number, number, 128 << 10)))
                .isEmpty();
        run("log/commit");
        List<Integer> kept = numbers.stream().filter(number -> number % 10 == 0).toList();
        assertThat(kept.stream()
                        .map(number -> extent("sparse" + number).get("id"))
                        .distinct()
                        .count())
                .isGreaterThan(3);
        s3().copyObject(request -> request.sourceBucket(BUCKET)
                .sourceKey("sparse0")
                .destinationBucket(BUCKET)
                .destinationKey("shared"));
        int filesBefore = cluster.chunkFiles().size();

        SideBySide.forEach(
                numbers.stream().filter(number -> number % 10 != 0).toList(),
                16,
                number -> s3().deleteObject(request -> request.bucket(BUCKET).key("sparse" + number)));
        run("log/compact");

        await().atMost(PATIENCE).until(() -> cluster.chunkFiles().size() <= filesBefore - 3 * 9);
        kept.forEach(number -> new SeededBytes(number, 128 << 10).verify(s3(), BUCKET, "sparse" + number));
        new SeededBytes(0, 128 << 10).verify(s3(), BUCKET, "shared");
    }

    @Test
    void aPatchChangesNeitherACopyNorWhatAReaderInFlightGets() throws Exception {
        byte[] original = put("patched", 6, 40 << 20).open().readAllBytes();
        s3().copyObject(request -> request.sourceBucket(BUCKET)
                .sourceKey("patched")
                .destinationBucket(BUCKET)
                .destinationKey("copy"));
        byte[] expected = original.clone();
        var patcher = new Patcher(cluster.s3Endpoint("b2"), cluster.secrets());
        try (InputStream inFlight =
                s3().getObject(request -> request.bucket(BUCKET).key("patched"))) {
            for (int[] patch :
                    new int[][] {{30 << 20, 4096}, {(30 << 20) + 100, 50}, {(30 << 20) - 200_000, 201_000}, {0, 1}}) {
                byte[] bytes = new SeededBytes(patch[0], patch[1]).open().readAllBytes();
                assertThat(patcher.patch(BUCKET, "patched", patch[0], bytes)).isBetween(200, 204);
                System.arraycopy(bytes, 0, expected, patch[0], bytes.length);
            }
            assertThat(Arrays.mismatch(inFlight.readAllBytes(), original)).isEqualTo(-1);
        }
        assertThat(patcher.patch(BUCKET, "patched", original.length + 1, new byte[1]))
                .isEqualTo(416);

        assertThat(Arrays.mismatch(get("patched"), expected)).isEqualTo(-1);
        run("log/commit");
        cluster.stop("c1", "c2", "c3");
        assertThat(Arrays.mismatch(get("patched"), expected)).isEqualTo(-1);
        assertThat(Arrays.mismatch(get("copy"), original)).isEqualTo(-1);
    }

    @Test
    void readersNeverGoBackInTimeWhileOverwritesAndCommitsRace() throws Exception {
        var acknowledged = new AtomicInteger();
        IntFunction<byte[]> value = count -> "%08d".formatted(count).repeat(375).getBytes(UTF_8);
        s3().putObject(request -> request.bucket(BUCKET).key("counter"), RequestBody.fromBytes(value.apply(0)));
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            Future<?> writer = threads.submit(() -> {
                for (int count = 1; count <= 150; count++) {
                    cluster.s3(cluster.running().get(count % 9))
                            .putObject(
                                    request -> request.bucket(BUCKET).key("counter"),
                                    RequestBody.fromBytes(value.apply(count)));
                    acknowledged.set(count);
                }
            });
            Future<?> committer = threads.submit(() -> {
                while (!writer.isDone()) {
                    run("log/commit");
                }
            });
            while (!writer.isDone()) {
                int atLeast = acknowledged.get();
                byte[] read = get("counter");
                int count = Integer.parseInt(new String(read, 0, 8, UTF_8));
                assertThat(count).isGreaterThanOrEqualTo(atLeast);
                assertThat(read).isEqualTo(value.apply(count));
            }
            writer.get();
            committer.get();
        }
    }
}
