package io.rackweave.config;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** One run of {@link Placement#replacements}: pairs lost chunks with free nodes, the best pair first. */
final class ReplacementSearch {
    private record Move(int chunk, NodeId node, int rack) {}

    private final Topology topology;
    private final RackRule rule;
    private final List<NodeId> holders;
    private final List<Move> moves = new ArrayList<>();
    private final Set<Integer> unplaced;
    private final int[] held;
    private final int[] spare;

    ReplacementSearch(Topology topology, RackRule rule, List<NodeId> holders, Set<Integer> lost, List<NodeId> drawn) {
        this.topology = topology;
        this.rule = rule;
        this.holders = holders;
        List<RackId> racks = topology.racks();
        unplaced = new TreeSet<>(lost);
        held = new int[racks.size()];
        spare = new int[racks.size()];
        Set<NodeId> survivors = new HashSet<>();
        for (int chunk = 0; chunk < holders.size(); chunk++) {
            if (lost.contains(chunk)) continue;
            survivors.add(holders.get(chunk));
            held[racks.indexOf(topology.rackOf(holders.get(chunk)))]++;
        }
        for (NodeId node : drawn) {
            if (survivors.contains(node)) continue;
            int rack = racks.indexOf(topology.rackOf(node));
            spare[rack]++;
            unplaced.forEach(chunk -> moves.add(new Move(chunk, node, rack)));
        }
    }

    Placement.Replacements run(Optional<NodeId> preferred) {
        Comparator<Move> preference = Comparator.comparing((Move move) -> !preferred.equals(Optional.of(move.node())))
                .thenComparingInt(this::distance);
        Map<Integer, NodeId> targets = new TreeMap<>();
        for (int left = Math.min(unplaced.size(), rule.room(held, spare)); left > 0; left--) {
            int later = left - 1;
            take(
                    moves.stream()
                            .filter(move -> roomAfter(move) >= later)
                            .min(preference)
                            .orElseThrow(),
                    targets);
        }
        Map<Integer, NodeId> againstRackRule = new TreeMap<>();
        Comparator<Move> emptiestRack =
                Comparator.comparingInt((Move move) -> held[move.rack()]).thenComparing(preference);
        while (!moves.isEmpty()) take(Collections.min(moves, emptiestRack), againstRackRule);
        return new Placement.Replacements(targets, againstRackRule, unplaced);
    }

    private int distance(Move move) {
        NodeId old = holders.get(move.chunk());
        if (old.equals(move.node())) return 0;
        // The old holder may have left the cluster.
        if (topology.find(old).map(NodeConfig::rack).equals(Optional.of(topology.rackOf(move.node())))) return 1;
        return held[move.rack()] > 0 ? 2 : 3;
    }

    private int roomAfter(Move move) {
        shift(move.rack(), 1);
        int room = rule.room(held, spare);
        shift(move.rack(), -1);
        return room;
    }

    private void take(Move move, Map<Integer, NodeId> into) {
        into.put(move.chunk(), move.node());
        unplaced.remove(move.chunk());
        shift(move.rack(), 1);
        moves.removeIf(other -> other.chunk() == move.chunk() || other.node().equals(move.node()));
    }

    private void shift(int rack, int chunks) {
        held[rack] += chunks;
        spare[rack] -= chunks;
    }
}
