package io.rackweave.config;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/** Puts nodes or racks in a random order in which those with more free space tend to come first. */
public final class FreeSpaceDraw {
    private record Ticket<T>(T item, double time) {}

    private FreeSpaceDraw() {}

    public static List<NodeId> nodes(List<NodeConfig> nodes, Map<NodeId, Long> freeBytes, RandomGenerator random) {
        return order(
                nodes.stream().map(NodeConfig::id).toList(), node -> (double) freeBytes.getOrDefault(node, 0L), random);
    }

    /** The racks that have free space, each as its drawn nodes. */
    static List<List<NodeId>> racks(Topology topology, Map<NodeId, Long> freeBytes, RandomGenerator random) {
        List<List<NodeId>> racks = topology.racks().stream()
                .map(rack -> nodes(topology.nodesIn(rack), freeBytes, random))
                .toList();
        return order(
                racks,
                rack -> rack.stream()
                        .mapToDouble(node -> freeBytes.getOrDefault(node, 0L))
                        .sum(),
                random);
    }

    /** A race of exponential clocks is a weighted draw without replacement. Items without weight stay out. */
    private static <T> List<T> order(List<T> items, Function<T, Double> weights, RandomGenerator random) {
        List<Ticket<T>> tickets = new ArrayList<>();
        for (T item : items) {
            double weight = weights.apply(item);
            if (weight > 0) tickets.add(new Ticket<>(item, random.nextExponential() / weight));
        }
        tickets.sort(Comparator.comparingDouble(Ticket::time));
        return tickets.stream().map(Ticket::item).toList();
    }
}
