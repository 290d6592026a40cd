package io.rackweave.repair.read;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class MeasuredLinksTest {
    private static final NodeId A1 = new NodeId("a1");
    private static final NodeId A2 = new NodeId("a2");
    private static final NodeId B1 = new NodeId("b1");

    private final Map<NodeId, Map<String, Float>> verdicts = new HashMap<>();
    private Topology topology = Topology.ofRackSizes(2, 2);
    private long now;
    private final MeasuredLinks links =
            new MeasuredLinks(() -> topology, gateway -> verdicts.getOrDefault(gateway, Map.of()), () -> now);

    @Test
    void oneGatewaysVerdictSlowsEveryLinkOfThatNodeUntilItIsWithdrawn() {
        double even = links.bytesPerSecond(A1, B1);
        assertThat(links.bytesPerSecond(A2, A1)).isEqualTo(even);

        verdicts.put(B1, Map.of("a2", 10f));
        now += 1_000_000_000;
        assertThat(links.bytesPerSecond(A2, A1)).isEqualTo(even / 10);
        assertThat(links.bytesPerSecond(B1, A2)).isEqualTo(even / 10);
        assertThat(links.bytesPerSecond(A1, B1)).isEqualTo(even);

        verdicts.clear();
        now += 1_000_000_000;
        assertThat(links.bytesPerSecond(A2, A1)).isEqualTo(even);
    }

    @Test
    void aLinkIsAsFastAsTheConfigSaysOfItsSlowerEnd() {
        topology = new Topology(topology.nodes().stream()
                .map(node -> new NodeConfig(
                        node.id(),
                        node.rack(),
                        node.host(),
                        node.port(),
                        node.data(),
                        Optional.of(new Rate(node.id().equals(A2) ? 10_000_000 : 100_000_000)),
                        Optional.empty()))
                .toList());
        verdicts.put(B1, Map.of("a2", 10f));

        assertThat(links.bytesPerSecond(A1, B1)).isEqualTo(100_000_000);
        assertThat(links.bytesPerSecond(A1, A2)).isEqualTo(10_000_000);
    }
}
