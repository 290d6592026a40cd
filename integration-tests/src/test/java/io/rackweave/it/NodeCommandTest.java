package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.Loopback;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What {@code rackweave node} promises its operator, on real processes. */
class NodeCommandTest {
    private static final SeededBytes OBJECT = new SeededBytes(1, 200_000);

    private static ProcessCluster unstarted(int... racks) {
        return new ProcessCluster(ClusterSpec.racks(racks), new Loopback());
    }

    /** Starts the node, which must end with an explanation and no stack trace. */
    private static void assertRefuses(NodeProcess node, String... words) throws IOException {
        Files.deleteIfExists(node.logFile());
        node.start();
        assertThat(node.awaitExit()).isEqualTo(1);
        assertThat(node.log()).contains(words).doesNotContain("\tat ");
    }

    private static void edit(ProcessCluster cluster, String from, String to) throws IOException {
        Files.writeString(
                cluster.configFile(), Files.readString(cluster.configFile()).replace(from, to));
    }

    @Test
    void refusesToStartWithoutItsSecrets() throws IOException {
        try (ProcessCluster cluster = unstarted(1)) {
            NodeProcess node = cluster.node("a1");
            node.environment().clear();
            assertRefuses(node, cluster.secrets().environment().keySet().toArray(String[]::new));

            node.environment().putAll(cluster.secrets().environment());
            node.environment().remove("RACKWEAVE_ADMIN_TOKEN");
            node.environment()
                    .put(
                            "RACKWEAVE_ADMIN_TOKEN_FILE",
                            cluster.scratch().resolve("absent").toString());
            assertRefuses(node, "RACKWEAVE_ADMIN_TOKEN_FILE", "absent");
            assertThat(node.config().data().getFirst()).doesNotExist();
        }
    }

    @Test
    void stopsCleanlyAndRestartsFromSecretFilesAndAWindowsConfig() throws IOException {
        try (ProcessCluster cluster = ProcessCluster.start(ClusterSpec.racks(1).disks(2))) {
            NodeProcess node = cluster.node("a1");
            node.s3().createBucket(request -> request.bucket("kept"));
            OBJECT.put(node.s3(), "kept", "key");
            assertThat(node.terminate()).isZero();

            node.environment().clear();
            for (Map.Entry<String, String> secret :
                    cluster.secrets().environment().entrySet()) {
                Path file = Files.createDirectories(cluster.scratch()).resolve(secret.getKey());
                node.environment()
                        .put(
                                secret.getKey() + "_FILE",
                                Files.writeString(file, secret.getValue() + "\r\n")
                                        .toString());
            }
            Files.writeString(
                    cluster.configFile(),
                    "\uFEFF" + Files.readString(cluster.configFile()).replace("\n", "\r\n"),
                    StandardCharsets.UTF_16LE);
            node.environment().put("RACKWEAVE_LOG_FORMAT", "json");
            cluster.startAll();

            OBJECT.verify(node.s3(), "kept", "key");
            assertThat(node.admin()
                            .withToken("wrong")
                            .send("GET", "/admin/v1/status", "")
                            .statusCode())
                    .isEqualTo(401);
            assertThat(node.terminate()).isZero();
            assertThat(node.log())
                    .contains("NodeCommand: Node a1 has stopped", "\"message\":\"Node a1 has stopped\"}")
                    .doesNotContain("ERROR", "\tat ", "\"exception\"")
                    .doesNotContain(cluster.secrets().environment().values());
        }
    }

    @Test
    void explainsATemporaryDirectoryThatItCannotUse() throws IOException {
        try (ProcessCluster cluster = unstarted(1)) {
            NodeProcess node = cluster.node("a1");
            node.addFlags("-Djava.io.tmpdir=" + cluster.configFile());
            assertRefuses(node, "cannot be run from " + cluster.configFile(), "-Djava.io.tmpdir=DIR");
        }
    }

    @Test
    void explainsABadConfigAnUnknownIdAndAPortInUse() throws IOException {
        try (ProcessCluster cluster = unstarted(1)) {
            NodeProcess node = cluster.node("a1");
            try (ServerSocket taken =
                    new ServerSocket(node.config().adminPort(), 1, InetAddress.getLoopbackAddress())) {
                assertRefuses(node, String.valueOf(taken.getLocalPort()), "in use");
            }
            edit(cluster, "id: a1", "id: z9");
            assertRefuses(node, "no node 'a1'", "z9");
            edit(cluster, "port:", "prot:");
            assertRefuses(node, "line 3", "racks.a[0].prot", "Did you mean 'port'?");
        }
    }

    @Test
    void refusesADataDirectoryThatIsLockedOrBelongsToAnotherNodeOrCluster() throws IOException {
        try (ProcessCluster home = ProcessCluster.start(ClusterSpec.racks(1));
                ProcessCluster other = unstarted(2)) {
            NodeProcess owner = home.node("a1");
            owner.s3().createBucket(request -> request.bucket("kept"));
            OBJECT.put(owner.s3(), "kept", "key");
            String directory = "'" + owner.config().data().getFirst() + "'";

            edit(other, "data/a2/disk1", directory);
            assertRefuses(other.node("a2"), "is locked");
            owner.terminate();
            assertRefuses(other.node("a2"), "belongs to node a1");

            home.startAll();
            OBJECT.verify(owner.s3(), "kept", "key");
        }
    }

    @Test
    void aNodeWithAnotherClustersDataIsToldSoAndDeletesNothing() throws IOException {
        try (ProcessCluster home = ProcessCluster.start(ClusterSpec.racks(1));
                ProcessCluster other = ProcessCluster.start(ClusterSpec.racks(3))) {
            NodeProcess owner = home.node("a1");
            owner.s3().createBucket(request -> request.bucket("kept"));
            OBJECT.put(owner.s3(), "kept", "key");
            owner.terminate();

            NodeProcess stranger = other.node("a1");
            stranger.kill();
            edit(other, "data/a1/disk1", "'" + owner.config().data().getFirst() + "'");
            assertRefuses(stranger, "another cluster");

            NodeProcess member = other.node("a2");
            member.awaitReady();
            assertThat(member.s3().listBuckets().buckets()).isEmpty();
            home.startAll();
            OBJECT.verify(owner.s3(), "kept", "key");
        }
    }
}
