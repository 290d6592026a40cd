package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.KeyRingRecord;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.server.node.Machine;
import io.rackweave.server.node.Node;
import io.rackweave.server.node.Secrets;
import io.rackweave.testing.EmbeddedCluster;
import java.io.IOException;
import java.time.Duration;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class ClusterSecretTest {
    private static final Duration LONG = Duration.ofMinutes(1);

    private static EmbeddedCluster withAKey() throws IOException {
        var cluster = EmbeddedCluster.start(UnaryOperator.identity(), 1);
        cluster.admin("a1").post("/admin/v1/keys", "{\"name\": \"k\"}");
        return cluster;
    }

    @Test
    void aNodeWhoseSecretDoesNotOpenTheKeyRingIsNotReadyAndSaysWhy() throws IOException {
        try (var cluster = withAKey();
                var machine = Machine.real()) {
            cluster.stop("a1");
            var right = cluster.secrets();
            var wrong = new Secrets(right.accessKey(), right.secretKey(), right.adminToken(), "another secret");
            try (var node = Node.start(cluster.config(), new NodeId("a1"), wrong, machine)) {
                // Until the catalog has a leader, that is the reason.
                String verdict = await().atMost(LONG)
                        .until(
                                () -> cluster.admin("a1")
                                        .send("GET", "/health/ready", "")
                                        .body(),
                                body -> body.contains("key ring") || body.contains("true"));
                assertThat(verdict).contains("false", "another cluster secret", "RACKWEAVE_CLUSTER_SECRET");
                assertThat(node.isReady()).isFalse();
            }
            cluster.startAll();
        }
    }

    @Test
    void aRunningClusterStretchesTheSealOfItsMasterKey() throws IOException {
        try (var cluster = withAKey()) {
            var ring = Query.newBuilder().setKeyRing(Nothing.getDefaultInstance());
            await().atMost(LONG)
                    .untilAsserted(() -> assertThat(cluster.catalog("a1")
                                    .query(ring, KeyRingRecord.parser())
                                    .getSealedMaster(0)
                                    .byteAt(0))
                            .as("the form of the sealed master key")
                            .isEqualTo((byte) 2));
        }
    }
}
