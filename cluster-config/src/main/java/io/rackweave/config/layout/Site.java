package io.rackweave.config.layout;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/** Some nodes of a cluster and their racks, numbered for a search. */
final class Site {
    private final List<NodeId> nodes;
    private final Map<NodeId, Integer> numbers = new HashMap<>();
    private final int[] racks;

    Site(Topology topology, Collection<NodeId> members) {
        nodes = members.stream().distinct().sorted().toList();
        nodes.forEach(node -> numbers.put(node, numbers.size()));
        List<RackId> names = nodes.stream().map(topology::rackOf).distinct().toList();
        racks = nodes.stream()
                .mapToInt(node -> names.indexOf(topology.rackOf(node)))
                .toArray();
    }

    List<NodeId> nodes() {
        return nodes;
    }

    int size() {
        return racks.length;
    }

    int rackOf(int node) {
        return racks[node];
    }

    Layout layout(List<List<NodeId>> holders) {
        return new Layout(holders.stream()
                .map(copies -> copies.stream().mapToInt(this::number).toArray())
                .toArray(int[][]::new));
    }

    double[] weights(Map<NodeId, Long> freeBytes) {
        return nodes.stream()
                .mapToDouble(node -> freeBytes.getOrDefault(node, 0L))
                .toArray();
    }

    int number(NodeId node) {
        return Objects.requireNonNull(numbers.get(node), node.value());
    }

    List<List<NodeId>> names(Layout layout, int firstBlock, int blocks) {
        return IntStream.range(firstBlock, firstBlock + blocks)
                .mapToObj(block -> Arrays.stream(layout.holders(block))
                        .mapToObj(nodes::get)
                        .toList())
                .toList();
    }

    /** The least that the fullest node must hold of a stripe, or nothing if the racks are too few for it. */
    OptionalInt leastLoad(int chunks, int repetition) {
        int[] sizes = new int[Arrays.stream(racks).max().orElse(0) + 1];
        for (int rack : racks) sizes[rack]++;
        return IntStream.rangeClosed(1, chunks)
                .filter(load -> Arrays.stream(sizes)
                                .map(size -> Math.min(chunks, load * size))
                                .sum()
                        >= chunks * repetition)
                .findFirst();
    }

    /** Whether every link between racks costs the same, and so every layout does. */
    boolean isEven(LinkCosts links) {
        return IntStream.range(0, size() * size())
                        .filter(pair -> racks[pair / size()] != racks[pair % size()])
                        .mapToDouble(pair -> links.of(nodes.get(pair / size()), nodes.get(pair % size())))
                        .distinct()
                        .limit(2)
                        .count()
                < 2;
    }

    /** Asks for each link once, so that a search is quick and its costs stand still. */
    RetrievalCosts costs(LinkCosts links) {
        double[][] known = new double[size()][0];
        return (_, helper, failed) -> {
            if (known[helper].length == 0) known[helper] = new double[size()];
            if (known[helper][failed] == 0) known[helper][failed] = links.of(nodes.get(helper), nodes.get(failed));
            return known[helper][failed];
        };
    }
}
