package io.rackweave.testing;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** What a {@link ProcessCluster} should be: its racks, config and JVMs. Nodes are named a1, a2, ..., b1, ... */
public final class ClusterSpec {
    /** Many JVMs share few cores, so by default they compile and collect as cheaply as they can. */
    public static final List<String> LIGHT_JVM =
            List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xmx512m");

    /** For measurements that the processor limits: the launcher's flags. */
    public static final List<String> FULL_JVM = List.of(
            "-XX:+UseSerialGC",
            "-XX:-UsePerfData",
            "-Xms32m",
            "-Xmx1g",
            "-XX:TrimNativeHeapInterval=10000",
            "-Dio.netty.leakDetection.level=disabled",
            "-XX:+UseTransparentHugePages");

    private final Topology layout;
    private final List<String> settings = new ArrayList<>();
    private final Map<NodeId, String> nodeSettings = new HashMap<>();
    private Consumer<NodeProcess> preparation = _ -> {};
    private int disks = 1;

    private ClusterSpec(Topology layout) {
        this.layout = layout;
    }

    public static ClusterSpec racks(int... sizes) {
        return new ClusterSpec(Topology.ofRackSizes(sizes));
    }

    /** Adds a top-level line to the config file, such as {@code recovery: {auto-after: off}}. */
    public ClusterSpec setting(String yaml) {
        settings.add(yaml);
        return this;
    }

    /** Adds a key to one node's entry, such as {@code network: 100Mbit/s}. */
    public ClusterSpec nodeSetting(String node, String yaml) {
        nodeSettings.merge(layout.node(new NodeId(node)).id(), ", " + yaml, String::concat);
        return this;
    }

    public ClusterSpec disks(int perNode) {
        disks = perNode;
        return this;
    }

    /** Adjusts every node's flags, environment or main class before its first start. */
    public ClusterSpec eachNode(Consumer<NodeProcess> adjustment) {
        preparation = preparation.andThen(adjustment);
        return this;
    }

    /** Adjusts one node before its first start. */
    public ClusterSpec node(String id, Consumer<NodeProcess> adjustment) {
        NodeId wanted = layout.node(new NodeId(id)).id();
        return eachNode(node -> {
            if (node.id().equals(wanted)) adjustment.accept(node);
        });
    }

    /** The nodes and racks. Their addresses are settled only by the cluster. */
    public Topology layout() {
        return layout;
    }

    void prepare(NodeProcess node) {
        preparation.accept(node);
    }

    String toYaml(NodeNetwork network) {
        var placed = new ArrayList<NodeConfig>();
        for (NodeConfig node : layout.nodes()) {
            InetSocketAddress address = network.assign(node.id());
            placed.add(
                    NodeConfig.of(node.id().value(), node.rack().value(), address.getHostString(), address.getPort()));
        }
        return toYaml(new Topology(placed));
    }

    String toYaml(Topology placed) {
        List<String> lines = new ArrayList<>(settings);
        lines.add("racks:");
        for (RackId rack : placed.racks()) {
            lines.add("  " + rack + ":");
            for (NodeConfig node : placed.nodesIn(rack)) {
                List<String> data = IntStream.rangeClosed(1, disks)
                        .mapToObj(disk -> "data/" + node.id() + "/disk" + disk)
                        .toList();
                lines.add("    - {id: %s, host: %s, port: %d, data: %s%s}"
                        .formatted(
                                node.id(), node.host(), node.port(), data, nodeSettings.getOrDefault(node.id(), "")));
            }
        }
        return String.join("\n", lines) + "\n";
    }
}
