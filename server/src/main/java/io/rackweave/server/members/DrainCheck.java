package io.rackweave.server.members;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.config.Voters;
import java.util.List;
import java.util.Optional;

/** Says what a cluster would lack without some nodes of one rack. Pure. */
final class DrainCheck {
    private DrainCheck() {}

    /** Nodes that are already draining count as gone. */
    static Optional<String> shortfall(ClusterConfig config, List<NodeId> nodes) {
        Topology now = config.topology();
        Topology without = now;
        for (NodeId node : nodes) {
            without = without.with(node, NodeState.DRAINING);
        }
        if (without.activeIds().isEmpty()) {
            return Optional.of("the last node cannot go. Add another first.");
        }
        Topology rest = without.active();
        String advice = " Add a node to rack %s, or another rack, first.".formatted(now.rackOf(nodes.getFirst()));
        for (StorageClass storageClass : config.storageClasses().values()) {
            Optional<String> missing = storageClass.shortfall(rest);
            if (missing.isPresent()) {
                return Optional.of("without it, class %s would not fit: %s.%s"
                        .formatted(storageClass.name(), missing.get(), advice));
            }
        }
        Tolerance wanted = config.strongestTolerance();
        Tolerance before = nodes.stream().anyMatch(now::isActive)
                ? bestVoters(now.active(), wanted).min(wanted)
                : new Tolerance(0, 0);
        Tolerance after = bestVoters(rest, wanted);
        return after.min(before).equals(before)
                ? Optional.empty()
                : Optional.of(
                        "without it, the metadata's voters would survive %d nodes or %d racks, and the data survives %d or %d.%s"
                                .formatted(after.nodes(), after.racks(), before.nodes(), before.racks(), advice));
    }

    private static Tolerance bestVoters(Topology topology, Tolerance wanted) {
        return Voters.tolerance(topology, Voters.choose(topology, wanted, topology.nodeIds(), List.of()));
    }
}
