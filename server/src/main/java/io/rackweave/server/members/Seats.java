package io.rackweave.server.members;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.config.Voters;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.recovery.Recovery;
import io.rackweave.transport.Liveness;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Decides which nodes should vote in the catalog. */
public record Seats(
        Supplier<ClusterConfig> config, Liveness detector, Supplier<Catalog> catalog, Predicate<NodeId> broken) {
    /** A voter keeps its seat until it is drained, its disk breaks, or it has been down for as long as its chunks are waited for. */
    public Set<NodeId> wanted(Set<NodeId> current) {
        ClusterConfig now = config.get();
        Topology topology = now.topology();
        List<NodeId> active = topology.activeIds();
        List<NodeId> usable = active.stream()
                .filter(node -> current.isEmpty() || !broken.test(node))
                .filter(node ->
                        current.isEmpty() || detector.isUp(node) || (current.contains(node) && !isGivenUp(node)))
                .toList();
        List<NodeId> chosen = Voters.choose(topology, now.strongestTolerance(), usable, current);
        // Fewer voters would stay weaker after the missing ones return, until the next change.
        int due = Voters.choose(topology, now.strongestTolerance(), active, current)
                .size();
        if (chosen.size() < Math.min(current.size(), due)) {
            return current;
        }
        // With a voter down, getting a living one matters more than the order.
        return current.stream()
                        .allMatch(node -> topology.find(node).isPresent() && detector.isUp(node) && !broken.test(node))
                ? Voters.stepToward(topology, current, chosen)
                : Set.copyOf(chosen);
    }

    private boolean isGivenUp(NodeId node) {
        Duration down = detector.downFor(node);
        return config.get()
                        .recovery()
                        .autoAfter()
                        .filter(after -> down.compareTo(after) > 0)
                        .isPresent()
                || isBeingRecovered(node);
    }

    private boolean isBeingRecovered(NodeId node) {
        try {
            return new Jobs(catalog.get(), () -> {})
                    .latest(Jobs.name(Recovery.RECOVER, node.value()))
                    .filter(job -> job.getState() == JobState.RUNNING && !job.getAutomatic())
                    .isPresent();
        } catch (IOException _) {
            // Without the catalog no seat can change hands anyway.
            return false;
        }
    }
}
