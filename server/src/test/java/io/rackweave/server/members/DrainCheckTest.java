package io.rackweave.server.members;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class DrainCheckTest {
    private static Optional<String> drain(String node, int data, int parity, Topology topology) {
        return DrainCheck.shortfall(
                ClusterConfig.of(topology)
                        .with(StorageClass.of(StorageClass.STANDARD, data, parity, Math.min(1, parity))),
                List.of(new NodeId(node)));
    }

    @Test
    void namesTheClassAndWhatItLacks() {
        assertThat(drain("a1", 6, 3, Topology.ofRackSizes(4, 3, 3))).isEmpty();
        assertThat(drain("a1", 6, 3, Topology.ofRackSizes(3, 3, 3)).orElseThrow())
                .contains("STANDARD", "needs 9 nodes", "has 8");
        assertThat(drain("b1", 6, 3, Topology.ofRackSizes(4, 3, 3)).orElseThrow())
                .contains("only 8 of its 9 chunks", "rack b");
    }

    @Test
    void aNodeThatIsDrainingCountsAsGone() {
        Topology topology = Topology.ofRackSizes(4, 3, 3).with(new NodeId("a1"), NodeState.DRAINING);

        assertThat(drain("a1", 6, 3, topology)).isEmpty();
        assertThat(drain("a2", 6, 3, topology)).isPresent();
    }

    @Test
    void theMetadataMustStayAsSafeAsTheData() {
        assertThat(drain("a1", 1, 1, Topology.ofRackSizes(1, 1, 1)).orElseThrow())
                .contains("voters");
        assertThat(drain("a1", 1, 0, Topology.ofRackSizes(1)).orElseThrow()).contains("last node");
    }
}
