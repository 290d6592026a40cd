package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.SeededBytes;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;

/** Nine processes: a node is wiped, another is killed in mid-recovery while a client works, and then a rack dies. */
class RecoveryUnderFireTest {
    private static final String BUCKET = "fire";
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final Map<String, SeededBytes> ACKNOWLEDGED = new ConcurrentHashMap<>();
    private static final AtomicInteger SERIAL = new AtomicInteger();

    private static ProcessCluster cluster;

    enum Victim {
        HELPER,
        TARGET,
        LEADER
    }

    @BeforeAll
    static void start() {
        cluster = ProcessCluster.start(ClusterSpec.racks(3, 3, 3));
        S3Client s3 = cluster.node("a1").s3();
        s3.createBucket(request -> request.bucket(BUCKET));
        for (int count = 0; count < 10; count++) {
            put(s3, "kept", 6_000_000 + count);
            put(s3, "churn", 200_000);
        }
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    /** Each victim costs five starts of a JVM, so only {@code -Dlong} takes them all. */
    static List<Victim> victims() {
        return Boolean.getBoolean("long") ? List.of(Victim.values()) : List.of(Victim.LEADER);
    }

    @ParameterizedTest
    @MethodSource("victims")
    void everyObjectReadsBack(Victim role) {
        cluster.startAll();
        NodeProcess leader = cluster.leader();
        List<NodeProcess> home = cluster.rack(leader.id().value().startsWith("a") ? "b" : "a");
        NodeProcess target = home.getFirst();
        NodeProcess gateway = home.getLast();
        AdminClient admin = gateway.admin();
        target.wipe();
        cluster.startAll();
        var stop = new AtomicBoolean();
        var client = CompletableFuture.supplyAsync(() -> churn(gateway.s3(), stop), Thread::startVirtualThread);

        String job = admin.startJob("/admin/v1/nodes/" + target.id() + "/recover?throttle=1MiB/s");
        JsonNode midway = await().atMost(PATIENCE)
                .until(
                        () -> admin.get("/admin/v1/jobs/" + job),
                        state -> state.path("bytesDone").asLong() > 500_000);
        NodeProcess victim = switch (role) {
            case HELPER -> home.get(1);
            case TARGET -> target;
            case LEADER -> leader;
        };
        victim.kill();
        assertThat(midway.path("bytesDone").asLong())
                .isLessThan(midway.path("bytesTotal").asLong());
        await().atMost(PATIENCE)
                .ignoreExceptions()
                .until(() -> !admin.post("/admin/v1/jobs/" + job + "/throttle?rate=1GiB/s", "")
                        .isEmpty());
        // It gets as far as it can without the victim, and does not call that done.
        await().atMost(PATIENCE)
                .ignoreExceptions()
                .until(() -> admin.get("/admin/v1/jobs/" + job)
                        .path("message")
                        .asText()
                        .startsWith("Waiting for nodes"));
        cluster.startAll();
        JsonNode end = admin.awaitJob(job, PATIENCE);
        stop.set(true);

        assertThat(end.path("state").asText()).as(end.toString()).isEqualTo("done");
        assertThat(client.join()).isPositive();
        cluster.kill(cluster.rack("c"));
        await().atMost(PATIENCE).until(() -> admin.status().hasNonNull("degradedStripes"));
        ACKNOWLEDGED.forEach((key, bytes) -> bytes.verify(gateway.s3(), BUCKET, key));
    }

    /** Writes and deletes until told to stop, and returns how many rounds were acknowledged. */
    private static int churn(S3Client s3, AtomicBoolean stop) {
        var random = new Random(SERIAL.get());
        int rounds = 0;
        while (!stop.get()) {
            try {
                put(s3, "churn", random.nextBoolean() ? 200_000 : 3000);
                List<String> keys = ACKNOWLEDGED.keySet().stream()
                        .filter(key -> key.startsWith("churn"))
                        .toList();
                String key = keys.get(random.nextInt(keys.size()));
                ACKNOWLEDGED.remove(key);
                s3.deleteObject(request -> request.bucket(BUCKET).key(key));
                rounds++;
            } catch (SdkException _) {
                // A request may fail while the leader changes. Only what was acknowledged must last.
            }
            LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
        }
        return rounds;
    }

    private static void put(S3Client s3, String prefix, long size) {
        var bytes = new SeededBytes(SERIAL.incrementAndGet(), size);
        bytes.put(s3, BUCKET, prefix + bytes.seed());
        ACKNOWLEDGED.put(prefix + bytes.seed(), bytes);
    }
}
