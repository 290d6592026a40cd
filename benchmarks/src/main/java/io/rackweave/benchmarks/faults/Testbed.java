package io.rackweave.benchmarks.faults;

import io.rackweave.benchmarks.lab.LabNetwork;
import io.rackweave.benchmarks.lab.RackLab;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.Trees;
import java.nio.file.Path;
import java.util.List;

/** Three racks of three nodes in the rack lab, each with a small disk and a clock of its own, and a spare host a rack. */
final class Testbed implements AutoCloseable {
    /** RS(6,3) and its seven voters survive this many nodes, which is also a rack. */
    static final int TOLERATED = 3;

    static final int VOTERS = 2 * TOLERATED + 1;

    private static final Topology HOSTS = Topology.ofRackSizes(4, 4, 4);

    private final RackLab lab;
    private final SmallDisks disks;
    private final Cuts cuts;

    /** Starts no node. */
    Testbed() {
        ClusterSpec spec = ClusterSpec.racks(3, 3, 3)
                .setting("recovery: {auto-after: 15s, scrub-rate: 200MiB/s}")
                .setting("log: {commit-after: 10s}");
        var network = new LabNetwork(HOSTS);
        lab = new RackLab(network, new ProcessCluster(spec, network));
        disks = new SmallDisks(file("disks"));
        cuts = new Cuts(network);
    }

    void start() {
        cluster().nodes().forEach(this::equip);
        cluster().startAll();
    }

    /** Makes a node on the rack's spare host, and does not start it. */
    NodeProcess addNode(RackId rack) {
        NodeProcess node = cluster().addNode(HOSTS.nodesIn(rack).getLast().id().value(), rack.value());
        equip(node);
        return node;
    }

    private void equip(NodeProcess node) {
        disks.mount(node.config());
        for (Dial dial : Dial.values()) dial.set(dials(node), 0);
        node.mainClass(SkewedNode.class);
        node.addFlags("-D" + SkewedNode.DIALS + "=" + dials(node));
    }

    /** Returns what turns it back. */
    Runnable turn(NodeProcess node, Dial dial, long value) {
        dial.set(dials(node), value);
        return () -> dial.set(dials(node), 0);
    }

    private Path dials(NodeProcess node) {
        return file(node + ".dials");
    }

    /** With the spare ones, so that a node that joins meets the same cuts. */
    List<NodeId> hosts() {
        return HOSTS.nodeIds();
    }

    ProcessCluster cluster() {
        return lab.cluster();
    }

    SmallDisks disks() {
        return disks;
    }

    Cuts cuts() {
        return cuts;
    }

    /** The files under a directory of the node's data whose names end so. They may come and go meanwhile. */
    static List<Path> files(NodeProcess node, String directory, String suffix) {
        Path root = node.config().data().getFirst().resolve(directory);
        return Trees.files(root).stream()
                .map(root::resolve)
                .filter(path -> path.toString().endsWith(suffix))
                .toList();
    }

    /** Beside the nodes' logs. */
    Path file(String name) {
        return cluster().configFile().resolveSibling(name);
    }

    @Override
    public void close() {
        try (disks) {
            lab.close();
        }
    }
}
