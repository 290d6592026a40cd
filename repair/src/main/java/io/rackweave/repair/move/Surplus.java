package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * How far each disk, node and rack is above its target, as moves are planned. Bytes leave a node or a rack only while
 * it has too many as a whole, which keeps every move as local as it can be.
 */
final class Surplus {
    private final Topology topology;
    private final Map<DiskId, Long> ofDisk = new LinkedHashMap<>();
    private final Map<NodeId, Long> ofNode = new HashMap<>();
    private final Map<RackId, Long> ofRack = new HashMap<>();

    Surplus(Topology topology, Map<DiskId, Long> loads, Map<DiskId, Long> targets) {
        this.topology = topology;
        targets.forEach((disk, target) -> add(disk, loads.getOrDefault(disk, 0L) - target));
    }

    /** 0 for a disk that takes no part. */
    long of(DiskId disk) {
        return ofDisk.getOrDefault(disk, 0L);
    }

    long of(NodeId node) {
        return ofNode.getOrDefault(node, 0L);
    }

    long of(RackId rack) {
        return ofRack.getOrDefault(rack, 0L);
    }

    Set<DiskId> disks() {
        return ofDisk.keySet();
    }

    /** The disks below their targets, the furthest first. */
    List<DiskId> wanting() {
        return disks().stream()
                .filter(disk -> of(disk) < 0)
                .sorted(Comparator.comparingLong(this::of))
                .toList();
    }

    boolean isEvenedBy(Move move, long bytes) {
        DiskId from = move.source();
        DiskId to = move.to();
        return evens(ofDisk, from, to, bytes)
                && (!move.leavesNode() || evens(ofNode, from.node(), to.node(), bytes))
                && (!move.leavesRack(topology)
                        || evens(ofRack, topology.rackOf(from.node()), topology.rackOf(to.node()), bytes));
    }

    /** The giver has too much, the taker ends nearer its target, and the two end nearer each other. */
    private static <K> boolean evens(Map<K, Long> surplus, K from, K to, long bytes) {
        long excess = surplus.getOrDefault(from, 0L);
        long want = -surplus.getOrDefault(to, 0L);
        return excess > 0 && 2 * want > bytes && excess + want > bytes;
    }

    /** Negative bytes take a move back. */
    void count(Move move, long bytes) {
        add(move.source(), -bytes);
        add(move.to(), bytes);
    }

    private void add(DiskId disk, long bytes) {
        ofDisk.merge(disk, bytes, Long::sum);
        ofNode.merge(disk.node(), bytes, Long::sum);
        ofRack.merge(topology.rackOf(disk.node()), bytes, Long::sum);
    }
}
