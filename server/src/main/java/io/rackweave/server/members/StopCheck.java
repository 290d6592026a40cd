package io.rackweave.server.members;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.metadata.raft.Voter;
import io.rackweave.repair.recovery.NodeScope;
import io.rackweave.repair.recovery.StripeIndex;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.salvage.DamageSurveys.Inquiry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Whether some nodes can stop now, by the actual voters, stripes and logged writes, and whatever is already down. */
public record StopCheck(
        Catalog catalog,
        RaftNode raft,
        ClusterHealth health,
        Supplier<ClusterConfig> config,
        Supplier<Inquiry> damage) {
    public StopCheck(Catalog catalog, RaftNode raft, ClusterHealth health, Supplier<ClusterConfig> config) {
        this(catalog, raft, health, config, () -> Inquiry.WHOLE_COPIES);
    }

    /**
     * The answer.
     *
     * @param reasons why it is not safe
     * @param remaining what the weakest of the voters, and of the stripes and writes on those nodes, would still survive
     */
    public record Verdict(boolean safe, List<String> nodes, List<String> reasons, Tolerance remaining) {}

    private static final Tolerance ANY_LOSS = new Tolerance(Integer.MAX_VALUE, Integer.MAX_VALUE);

    public Verdict of(List<NodeId> stopping) throws IOException {
        Topology topology = health.topology();
        Predicate<NodeId> stays = node -> !stopping.contains(node) && health.canLog(node);
        var reasons = new ArrayList<String>();

        List<Voter> voters = raft.voters();
        List<List<NodeId>> votes = voters.stream()
                .filter(voter -> voter.current() && !stopping.contains(voter.node()))
                .map(voter -> List.of(voter.node()))
                .toList();
        int majority = voters.size() / 2 + 1;
        if (votes.size() < majority) {
            reasons.add("The metadata needs %d of its %d voters, and would have %d."
                    .formatted(majority, voters.size(), votes.size()));
        }
        Weakest stripes = stripes(stopping, topology);
        if (stripes.unreadable() > 0) {
            reasons.add(stripes.unreadable() + " stripes would have too few chunks to be read.");
        }
        Weakest writes = writes(stopping, stays, topology);
        if (writes.unreadable() > 0) {
            reasons.add(writes.unreadable() + " small writes would be in no running node's log. Commit the log first.");
        }
        long takers = health.freeBytes().keySet().stream()
                .filter(node -> !stopping.contains(node))
                .count();
        if (takers < (config.get().strongestTolerance().nodes() == 0 ? 1 : 2)) {
            reasons.add("Too few nodes would be left to take a write.");
        }
        List<NodeId> down = topology.nodeIds().stream()
                .filter(node -> !health.isUp(node) && !stopping.contains(node))
                .toList();
        if (!reasons.isEmpty() && !down.isEmpty()) {
            reasons.add("Already down: " + down + ".");
        }
        return new Verdict(
                reasons.isEmpty(),
                stopping.stream().map(NodeId::value).toList(),
                reasons,
                Tolerance.of(topology, majority, votes).min(stripes.least()).min(writes.least()));
    }

    private Weakest stripes(List<NodeId> stopping, Topology topology) throws IOException {
        var weakest = new Weakest(ANY_LOSS);
        var index = new StripeIndex(catalog);
        FindStripes search = NodeScope.heldBy(stopping, index);
        Inquiry inquiry = damage.get();
        index.forEachPage(0, search, page -> {
            for (Stripe stripe : page.stripes()) {
                inquiry.losses(stripe, page.damaged(), health::isUsable).stream()
                        .flatMap(lost -> afterStop(stripe, lost, stopping, topology).stream())
                        .reduce(Tolerance::min)
                        .ifPresent(weakest::add);
            }
        });
        return weakest;
    }

    /** Nothing if the loss is too great as it is: what is lost already must not forbid every restart. */
    private Optional<Tolerance> afterStop(Stripe stripe, Set<Holder> lost, List<NodeId> stopping, Topology topology) {
        Predicate<Holder> readable = holder -> health.isUsable(holder) && !lost.contains(holder);
        Tolerance after =
                Stripes.tolerance(stripe, topology, readable.and(holder -> !stopping.contains(Stripes.node(holder))));
        return after.nodes() >= 0
                        || Stripes.tolerance(stripe, topology, readable).nodes() >= 0
                ? Optional.of(after)
                : Optional.empty();
    }

    private Weakest writes(List<NodeId> stopping, Predicate<NodeId> stays, Topology topology) throws IOException {
        var weakest = new Weakest(ANY_LOSS);
        var packed = new PackedIndex(catalog);
        packed.forEach(
                FindPacked.Kind.DIRTY,
                state -> packed.forEachPending(state.getStripe(), write -> {
                    List<NodeId> replicas =
                            write.getReplicasList().stream().map(NodeId::new).toList();
                    if (replicas.stream().anyMatch(node -> stopping.contains(node) && health.isUp(node))) {
                        weakest.add(Tolerance.of(
                                topology,
                                1,
                                replicas.stream().filter(stays).map(List::of).toList()));
                    }
                }));
        return weakest;
    }
}
