package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.SeededBytes;
import java.time.Duration;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** Real processes lose their disks while an overwrite is only in their logs. */
class UncommittedWritesTest {
    private static final String BUCKET = "logged";
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    @Test
    void anOverwriteOutlivesItsDataNodeAndTwoReplicasOrAWholeRack() {
        try (var cluster = ProcessCluster.start(ClusterSpec.racks(3, 3, 3).setting("log: {commit-after: 1h}"))) {
            cluster.node("a1").s3().createBucket(request -> request.bucket(BUCKET));

            overwriteAndDestroy(cluster, "three-nodes", replicas -> replicas.subList(0, 3));
            cluster.startAll();
            AdminClient admin = cluster.node("a1").admin();
            Poll.until(
                    "the wiped voters are back",
                    PATIENCE,
                    () -> admin.status().get("voters").size() == 7);
            // Compacting a narrow stripe commits the whole log.
            Poll.until(
                    "no narrow stripe is in use",
                    PATIENCE,
                    () -> !admin.get("/admin/v1/locate?bucket=" + BUCKET + "&key=three-nodes")
                            .at("/stripes/0/narrow")
                            .asBoolean());
            overwriteAndDestroy(
                    cluster,
                    "parity-rack",
                    replicas -> cluster.rack(replicas.getLast().config().rack().value()));
        }
    }

    /** The victims are picked from the write's replicas, of which the data node is the first. */
    private static void overwriteAndDestroy(
            ProcessCluster cluster, String key, UnaryOperator<List<NodeProcess>> victims) {
        NodeProcess gateway = cluster.node("b2");
        var latest = new SeededBytes(2, 16 << 10);
        new SeededBytes(1, 16 << 10).put(gateway.s3(), BUCKET, key);
        gateway.admin().runJob("/admin/v1/log/commit", PATIENCE);
        latest.put(gateway.s3(), BUCKET, key);
        JsonNode replicas = gateway.admin()
                .get("/admin/v1/locate?bucket=" + BUCKET + "&key=" + key)
                .at("/stripes/0/logReplicas");
        assertThat(replicas).as("the replicas of a write that is not committed").hasSize(4);

        List<NodeProcess> destroyed = victims.apply(
                replicas.valueStream().map(node -> cluster.node(node.asText())).toList());
        cluster.kill(destroyed);
        destroyed.forEach(NodeProcess::wipe);

        for (NodeProcess survivor : cluster.running()) {
            survivor.awaitReady();
            latest.verify(survivor.s3(), BUCKET, key);
        }
    }
}
