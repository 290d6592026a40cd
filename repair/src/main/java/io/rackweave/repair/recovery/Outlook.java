package io.rackweave.repair.recovery;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.stripes.Stripes;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The cluster at one moment, as recovery judges it.
 *
 * @param disks those in service on each node that is up
 * @param awaited the nodes that are down, or have a disk away, but may still come back; any other is given up
 */
public record Outlook(
        ClusterConfig config, Map<NodeId, Set<Long>> disks, Set<NodeId> awaited, Map<NodeId, Long> freeBytes) {
    /** Gives up the nodes that have been down for {@code recovery.auto-after}, and {@code lost} if it is down. */
    public static Outlook of(Cluster cluster, Optional<NodeId> lost) {
        ClusterConfig config = cluster.config();
        Map<NodeId, Set<Long>> disks = cluster.disks();
        Optional<Duration> patience = config.recovery().autoAfter();
        Set<NodeId> awaited = new HashSet<>(config.topology().nodeIds());
        awaited.removeAll(disks.keySet());
        awaited.addAll(cluster.withDiskAway());
        awaited.removeIf(node -> patience.isPresent() && cluster.downFor(node).compareTo(patience.get()) >= 0);
        lost.ifPresent(awaited::remove);
        return new Outlook(config, disks, awaited, cluster.freeBytes());
    }

    public boolean isUp(NodeId node) {
        return disks.containsKey(node);
    }

    public boolean reaches(Holder holder) {
        return disks.getOrDefault(Stripes.node(holder), Set.of()).contains(holder.getDisk());
    }

    /** Whether the same nodes and disks are there. Free space always differs. */
    boolean isLike(Outlook other) {
        return disks.equals(other.disks) && awaited.equals(other.awaited);
    }
}
