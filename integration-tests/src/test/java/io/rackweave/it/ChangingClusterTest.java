package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.Topology;
import io.rackweave.server.node.Machine;
import io.rackweave.server.node.Node;
import io.rackweave.server.node.Secrets;
import io.rackweave.server.node.StartupException;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Loopback;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** One small cluster, RS(2,1) on three racks of one node, through the changes that an operator makes to it in turn. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ChangingClusterTest {
    private static final String BUCKET = "changing";
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final int OBJECTS = 10;
    private static final long CHUNK_BYTES = 100_000;
    private static final SeededBytes SMALL = new SeededBytes(99, 1000);

    private static EmbeddedCluster cluster;

    @BeforeAll
    static void start() throws IOException {
        cluster = EmbeddedCluster.start(1, 1, 1);
        cluster.s3("a1").createBucket(request -> request.bucket(BUCKET));
        IntStream.range(0, OBJECTS).forEach(number -> object(number).put(cluster.s3("a1"), BUCKET, "key" + number));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    @Order(1)
    void aDrainThatTheOthersCannotBearIsRefused() {
        assertThat(admin().send("POST", "/admin/v1/nodes/b1/drain", "").statusCode())
                .isEqualTo(409);
        assertThat(command("drain", "b1", "--dry-run").out()).contains("STANDARD", "needs 3 nodes", "rack b");
        assertThat(command("drain", "z9").out()).contains("no node 'z9'");
        assertThat(command("safe-to-stop", "--rack", "z").out()).contains("no rack 'z'");
        assertThat(admin().stateOf("b1")).isEqualTo("up");
        assertThat(admin().get("/admin/v1/jobs").path("jobs")).isEmpty();
    }

    @Test
    @Order(2)
    void aNodeThatDoesNotBelongIsToldWhyAndServesNothing(@TempDir Path directory) throws IOException {
        int port = new Loopback().freePorts();
        Map<String, String> secrets = cluster.secrets().environment();
        var wrongSecret = new HashMap<>(secrets);
        wrongSecret.put("RACKWEAVE_CLUSTER_SECRET", "0123456789abcdef".repeat(4));
        BiFunction<String, String, NodeConfig> node =
                (id, rack) -> NodeConfig.of(id, rack, "127.0.0.1", port, directory.resolve(id + rack));

        String leader = admin().status().path("leader").asText();
        assertRejected(node.apply("x1", "a"), cluster.config(), wrongSecret, "secret");
        assertRejected(node.apply("x2", "a"), cluster.config().withName("other"), secrets, "cluster 'other'");
        assertRejected(node.apply(leader, leader.substring(0, 1)), cluster.config(), secrets, "running at 127.0.0.1");
        assertRejected(node.apply("b1", "c"), cluster.config(), secrets, "rack b");
        assertThat(admin().status().path("nodes")).hasSize(3);
    }

    @Test
    @Order(3)
    void aNodeIsSafeToStopOnlyWhileTheOthersAreUp() {
        await().atMost(PATIENCE)
                .untilAsserted(
                        () -> assertThat(command("safe-to-stop", "--rack", "c").status())
                                .isZero());
        cluster.stop("c1");
        await().atMost(PATIENCE).until(() -> admin().stateOf("c1").equals("down"));

        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(command("safe-to-stop", "b1").out())
                        .contains("NOT safe", "2 of its 3 voters", OBJECTS + " stripes", "Already down: [c1]"));
        assertThat(command("safe-to-stop", "b1").status()).isOne();
    }

    @Test
    @Order(4)
    void aNewDiskTakesItsShareWithoutTheNetworkThoughTheLeaderRestarts() throws IOException {
        cluster.addDisk("c1");
        cluster.startAll();
        long half = OBJECTS / 2 * CHUNK_BYTES;
        await().atMost(PATIENCE)
                .until(() -> admin().post("/admin/v1/rebalance?dryRun=true", "")
                                .path("bytesTotal")
                                .asLong()
                        == half);

        String job = admin().startJob("/admin/v1/rebalance?throttle=100B/s");
        await().atMost(PATIENCE)
                .until(() ->
                        admin().get("/admin/v1/jobs/" + job).path("bytesTotal").asLong() == half);
        cluster.stop(admin().status().path("leader").asText());
        cluster.startAll();
        assertThat(admin().get("/admin/v1/jobs/" + job).path("bytesDone").asLong())
                .isLessThan(half);
        admin().post("/admin/v1/jobs/" + job + "/throttle?rate=off", "");

        assertThat(admin().awaitJob(job, PATIENCE).path("bytesDone").asLong()).isEqualTo(half);

        assertThat(cluster.chunkFiles("c1"))
                .filteredOn(file -> file.toString().contains("disk2"))
                .hasSize(OBJECTS / 2);
        assertThat(admin().get("/admin/v1/traffic")
                        .path("move")
                        .path("crossRack")
                        .asLong())
                .isLessThan(half / 10);
    }

    @Test
    @Order(5)
    void aDrainedDiskIsEmptyAndStaysSo() {
        String first = cluster.dataOf("c1").toString();
        assertThat(command("drain", "c1", "--disk", first).out()).contains("holds the log");
        assertThat(command("drain", "c1", "--disk", "/nowhere").out()).contains("no disk '/nowhere'");

        assertThat(command("drain", "c1", "--disk", first + "/disk2").status()).isZero();
        IntStream.range(0, OBJECTS).forEach(number -> object(number).put(cluster.s3("a1"), BUCKET, "key" + number));

        assertThat(cluster.chunkFiles("c1")).noneMatch(file -> file.toString().contains("disk2"));
        await().atMost(PATIENCE).until(() -> cluster.chunkFiles("b1").size() == OBJECTS);
    }

    @Test
    @Order(6)
    void aCancelledDrainPutsTheNodeBackToWork() throws IOException {
        cluster.addNode("d1", "d");
        cluster.startAll();
        assertThat(command("drain", "b1", "--dry-run").out()).contains(OBJECTS + " stripes", "d1 takes");

        String job = admin().startJob("/admin/v1/racks/b/drain?throttle=1KiB/s");
        assertThat(admin().stateOf("b1")).isEqualTo("draining");
        assertThat(command("drain", "c1").out()).contains("needs 3 nodes");
        admin().post("/admin/v1/jobs/" + job + "/cancel", "");

        await().atMost(PATIENCE).until(() -> admin().stateOf("b1").equals("up"));
        assertThat(cluster.chunkFiles("b1")).hasSize(OBJECTS);
    }

    @Test
    @Order(7)
    void aDeadNodeIsReplacedAndTheRestRestartFromTheirOldConfigs() throws IOException {
        await().atMost(PATIENCE).until(() -> admin().status().path("voters").size() == 3);
        SMALL.put(cluster.s3("a1"), BUCKET, "small");
        cluster.retire("c1");
        await().atMost(PATIENCE).until(() -> admin().stateOf("c1").equals("down"));

        await().atMost(PATIENCE)
                .until(() -> admin().send("POST", "/admin/v1/nodes/c1/drain?dryRun=true", "")
                        .body()
                        .contains("rebuilt"));
        admin().drain("c1", PATIENCE);
        cluster.stop("a1", "b1", "d1");
        cluster.startAll();

        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(admin().status().path("voters"))
                        .map(JsonNode::asText)
                        .containsExactlyInAnyOrder("a1", "b1", "d1"));
        assertThat(admin().status().path("degradedStripes").asInt(-1)).isZero();
        assertThat(admin().stateOf("c1")).isEqualTo("removed");
        cluster.stop("b1");
        await().atMost(PATIENCE).until(() -> admin().status().hasNonNull("leader"));
        IntStream.range(0, OBJECTS).forEach(number -> object(number).verify(cluster.s3("a1"), BUCKET, "key" + number));
        SMALL.verify(cluster.s3("d1"), BUCKET, "small");
    }

    private static void assertRejected(NodeConfig node, ClusterConfig base, Map<String, String> secrets, String why)
            throws IOException {
        ClusterConfig config = base.with(new Topology(Stream.concat(
                        base.topology().nodes().stream()
                                .filter(other -> !other.id().equals(node.id())),
                        Stream.of(node))
                .toList()));
        try (Machine machine = Machine.real()) {
            assertThatThrownBy(() -> {
                        try (Node started = Node.start(config, node.id(), Secrets.from(secrets), machine)) {
                            StartupException reason = started.rejection().get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
                            await().atMost(PATIENCE).untilAsserted(() -> assertClosed(node.port()));
                            throw reason;
                        }
                    })
                    .isInstanceOf(StartupException.class)
                    .hasMessageContaining(why);
            assertClosed(node.port());
        }
    }

    private static void assertClosed(int port) {
        assertThatThrownBy(() -> new Socket(InetAddress.getLoopbackAddress(), port).close())
                .isInstanceOf(ConnectException.class);
    }

    private static SeededBytes object(int number) {
        return new SeededBytes(number, 2 * CHUNK_BYTES);
    }

    private static AdminClient admin() {
        return cluster.admin("a1");
    }

    private static AdminCli.Answer command(String... arguments) {
        return AdminCli.run(cluster, "a1", arguments);
    }
}
