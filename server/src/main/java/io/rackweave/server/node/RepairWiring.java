package io.rackweave.server.node;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.config.Voters;
import io.rackweave.metadata.raft.Voter;
import io.rackweave.repair.RepairService;
import io.rackweave.repair.recovery.Cluster;
import io.rackweave.stripes.proto.DiskState;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Ticker;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Gives recovery its view of the cluster, and the parts of a node that it works with. */
record RepairWiring(Membership member) implements Cluster {
    static RepairService service(Membership member, DataPaths paths, Machine machine) {
        return new RepairService(
                member.catalog,
                new RepairWiring(member),
                new RepairService.Leadership(member.raft::isLeader, member.raft::leader),
                new RepairService.Storage(
                        member.transport,
                        member.store,
                        machine.kernel(),
                        paths.plans,
                        (stripe, storageClass, lease) ->
                                paths.stripeWriter.rewrite(lease, storageClass, stripe, Purpose.REWRITE),
                        machine.loops().allocator()),
                new RepairService.Sources(
                        machine.repairPlanners(), paths.speeds, machine.clock(), Ticker.SYSTEM, machine.random()));
    }

    @Override
    public ClusterConfig config() {
        return member.config();
    }

    @Override
    public Map<NodeId, Set<Long>> disks() {
        return member.health.topology().nodeIds().stream()
                .filter(member.health::isUp)
                .collect(Collectors.toMap(
                        node -> node,
                        node -> member.health.lastReport(node).getDisksList().stream()
                                .map(DiskState::getId)
                                .collect(Collectors.toSet())));
    }

    @Override
    public Map<NodeId, Long> freeBytes() {
        return member.health.freeBytes();
    }

    @Override
    public double requestsAtWork() {
        return member.health.topology().nodeIds().stream()
                .filter(member.health::isUp)
                .mapToDouble(node -> member.health.lastReport(node).getRequestsAtWork())
                .sum();
    }

    @Override
    public Duration downFor(NodeId node) {
        return member.health
                .diskAwayFor(node)
                .orElseGet(() -> member.health.detector().downFor(node));
    }

    @Override
    public Set<NodeId> withDiskAway() {
        return member.health.topology().nodeIds().stream()
                .filter(node -> member.health.diskAwayFor(node).isPresent())
                .collect(Collectors.toSet());
    }

    @Override
    public Optional<String> votersShortfall() throws IOException {
        List<Voter> seats = member.raft.voters();
        List<NodeId> absent =
                seats.stream().filter(seat -> !seat.current()).map(Voter::node).toList();
        if (!absent.isEmpty()) {
            return Optional.of("The metadata lacks the votes of " + absent + ".");
        }
        Set<NodeId> voters = seats.stream().map(Voter::node).collect(Collectors.toSet());
        Topology topology = member.health.topology();
        Tolerance now = Voters.tolerance(topology, voters);
        Tolerance best = Voters.tolerance(
                topology, Voters.choose(topology, member.config().strongestTolerance(), topology.activeIds(), voters));
        return now.min(best).equals(best)
                ? Optional.empty()
                : Optional.of("The metadata's voters %s survive %d nodes or %d racks, and should survive %d or %d."
                        .formatted(voters, now.nodes(), now.racks(), best.nodes(), best.racks()));
    }
}
