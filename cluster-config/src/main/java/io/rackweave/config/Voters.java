package io.rackweave.config;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Chooses the nodes that vote in the metadata's Raft group. Pure and deterministic. */
public final class Voters {
    private Voters() {}

    /**
     * As many voters as {@code wanted.nodes()} failures need, spread so that {@code wanted.racks()} rack failures (at
     * least one) leave a majority, or as near to that as the racks allow. Keeps as many of {@code current} as it can.
     *
     * @param usable the nodes that may vote; one that is only briefly down should be among them
     * @return the voters, in the config's order
     */
    public static List<NodeId> choose(
            Topology topology, Tolerance wanted, Collection<NodeId> usable, Collection<NodeId> current) {
        List<NodeId> candidates =
                topology.nodeIds().stream().filter(usable::contains).toList();
        if (candidates.isEmpty()) return List.of();
        int count = count(candidates.size(), wanted.nodes());
        RackRule rule = new RackRule(Math.max(1, wanted.racks()), count / 2);
        while (true) {
            List<NodeId> best = List.of();
            long mostKept = -1;
            for (int level = rule.topLevel(); level >= 0; level--) {
                Set<NodeId> chosen = fill(topology, rule, level, count, candidates, current);
                long kept = chosen.stream().filter(current::contains).count();
                if (chosen.size() == count && kept > mostKept) {
                    best = candidates.stream().filter(chosen::contains).toList();
                    mostKept = kept;
                }
            }
            if (!best.isEmpty()) return best;
            rule = rule.failures() > 1
                    ? new RackRule(rule.failures() - 1, rule.limit())
                    : new RackRule(1, rule.limit() + 1);
        }
    }

    /**
     * The voters to have next while seats change hands. They are added and removed in turn, each time the one that
     * leaves the most tolerance: adding all first could give one rack half of the votes.
     */
    public static Set<NodeId> stepToward(Topology topology, Set<NodeId> current, List<NodeId> wanted) {
        if (current.containsAll(wanted) || wanted.containsAll(current)) return Set.copyOf(wanted);
        boolean removing = current.size() > wanted.size();
        return topology.knownIds().stream()
                .filter(node -> current.contains(node) == removing && wanted.contains(node) != removing)
                .map(node -> {
                    Set<NodeId> next = new HashSet<>(current);
                    if (!next.remove(node)) next.add(node);
                    return next;
                })
                .max(Comparator.comparingInt(
                                (Set<NodeId> next) -> tolerance(topology, next).racks())
                        .thenComparingLong(next -> -fullestRack(topology, next)))
                .orElseGet(() -> Set.copyOf(wanted));
    }

    private static long fullestRack(Topology topology, Set<NodeId> voters) {
        List<RackId> racks = voters.stream().map(topology::rackOf).toList();
        return racks.stream()
                .mapToLong(rack -> Collections.frequency(racks, rack))
                .max()
                .orElse(0);
    }

    /** The failures that leave a majority of {@code voters}. */
    public static Tolerance tolerance(Topology topology, Collection<NodeId> voters) {
        return Tolerance.of(
                topology, voters.size() / 2 + 1, voters.stream().map(List::of).toList());
    }

    static int count(int nodes, int parity) {
        return Math.min(nodes % 2 == 0 ? nodes - 1 : nodes, 2 * parity + 1);
    }

    /** The sets allowed at one level form a matroid, so taking current voters first keeps the most of them. */
    private static Set<NodeId> fill(
            Topology topology,
            RackRule rule,
            int level,
            int count,
            List<NodeId> candidates,
            Collection<NodeId> current) {
        List<RackId> racks = topology.racks();
        int[] held = new int[racks.size()];
        Comparator<NodeId> preference = Comparator.comparing((NodeId node) -> !current.contains(node))
                .thenComparingInt(node -> held[racks.indexOf(topology.rackOf(node))]);
        List<NodeId> left = new ArrayList<>(candidates);
        Set<NodeId> chosen = new HashSet<>();
        while (chosen.size() < count && !left.isEmpty()) {
            NodeId next = Collections.min(left, preference);
            left.remove(next);
            int rack = racks.indexOf(topology.rackOf(next));
            if (held[rack] < level || rule.slack(level, held) > 0) {
                held[rack]++;
                chosen.add(next);
            }
        }
        return chosen;
    }
}
