package io.rackweave.benchmarks.faults;

import io.rackweave.benchmarks.faults.FaultKind.Harm;
import io.rackweave.benchmarks.faults.FaultKind.Scope;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/**
 * Aims faults so that together they stay within what the cluster promises to survive. A cut between two counts as the
 * loss of one side, since no node then misses more. Thread-safe.
 */
final class Allowance {
    private final Map<NodeId, RackId> targets = new TreeMap<>();
    private final Set<NodeId> spared = new HashSet<>();
    private final Set<NodeId> underFault = new HashSet<>();
    private final Set<NodeId> damaged = new HashSet<>();

    synchronized void add(NodeId node, RackId rack) {
        targets.put(node, rack);
    }

    /** The node gets no more faults, but still counts as part of its rack. False while it is under one. */
    synchronized boolean spare(NodeId node) {
        if (underFault.contains(node)) return false;
        spared.add(node);
        return true;
    }

    synchronized void unspare(NodeId node) {
        spared.remove(node);
    }

    synchronized void remove(NodeId node) {
        targets.remove(node);
    }

    /** Whether a fault of this kind would fit if only these nodes were under faults. */
    synchronized boolean wouldFit(FaultKind kind, Optional<NodeId> leader, Set<NodeId> faulty) {
        return !fitting(kind, leader, faulty).isEmpty();
    }

    /** Nothing if no fault of this kind fits now. One that is returned counts until {@link #release}. */
    synchronized Optional<Fault> aim(FaultKind kind, Optional<NodeId> leader, RandomGenerator random) {
        List<List<NodeId>> fitting = fitting(kind, leader, underFault);
        if (fitting.isEmpty()) return Optional.empty();
        List<NodeId> nodes = fitting.get(random.nextInt(fitting.size()));
        List<NodeId> others = List.of();
        if (kind.harm().isBetweenTwo()) {
            List<List<NodeId>> far = sides(kind.scope()).stream()
                    .filter(side -> !side.equals(nodes) && side.size() <= nodes.size())
                    .toList();
            others = far.get(random.nextInt(far.size()));
        }
        if (kind.harm() != Harm.SKEW_CLOCK) underFault.addAll(nodes);
        if (kind.harm().leavesDamage()) damaged.addAll(nodes);
        return Optional.of(new Fault(kind, nodes, others));
    }

    private List<List<NodeId>> fitting(FaultKind kind, Optional<NodeId> leader, Set<NodeId> faulty) {
        return sides(kind.scope()).stream()
                .filter(nodes -> kind.scope() != Scope.LEADER || leader.equals(Optional.of(nodes.getFirst())))
                .filter(nodes -> fits(kind.harm(), nodes, faulty))
                .toList();
    }

    private List<List<NodeId>> sides(Scope scope) {
        if (scope != Scope.RACK) return targets.keySet().stream().map(List::of).toList();
        return List.copyOf(targets.keySet().stream()
                .collect(Collectors.groupingBy(node -> targets.get(node) + "", TreeMap::new, Collectors.toList()))
                .values());
    }

    private boolean fits(Harm harm, List<NodeId> nodes, Set<NodeId> faulty) {
        if (harm == Harm.SKEW_CLOCK) return true;
        if (!Collections.disjoint(nodes, faulty) || !Collections.disjoint(nodes, spared)) return false;
        // A damaged node would miss its own chunks as well as the far side's.
        if (harm.isBetweenTwo() && !Collections.disjoint(nodes, damaged)) return false;
        var lost = new HashSet<>(damaged);
        boolean spreads = lost.addAll(nodes);
        // Damage lasts, so single nodes leave room for the other faults of their round.
        if (harm.leavesDamage() && spreads && nodes.size() == 1 && lost.size() == Testbed.TOLERATED) return false;
        lost.addAll(faulty);
        return lost.size() <= Testbed.TOLERATED;
    }

    synchronized void release(Fault fault) {
        if (fault.kind().harm() != Harm.SKEW_CLOCK) fault.nodes().forEach(underFault::remove);
    }

    synchronized void noteRepaired() {
        damaged.clear();
    }
}
