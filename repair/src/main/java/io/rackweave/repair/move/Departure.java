package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import java.util.List;
import java.util.stream.Collectors;

/**
 * What is drained: whole nodes of one rack, or one disk of one node.
 *
 * @param disk 0 for all
 */
public record Departure(List<NodeId> nodes, long disk) {
    public static Departure of(List<NodeId> nodes) {
        return new Departure(nodes, 0);
    }

    public boolean isWholeNodes() {
        return disk == 0;
    }

    boolean includes(DiskId other) {
        return nodes.contains(other.node()) && (isWholeNodes() || other.disk() == disk);
    }

    @Override
    public String toString() {
        String names = nodes.stream().map(NodeId::value).collect(Collectors.joining(", "));
        return isWholeNodes() ? names : "disk %016x of %s".formatted(disk, names);
    }
}
