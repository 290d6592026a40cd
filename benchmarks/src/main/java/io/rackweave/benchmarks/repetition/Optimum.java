package io.rackweave.benchmarks.repetition;

import io.rackweave.config.layout.Layout;
import io.rackweave.config.layout.RetrievalCosts;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The least recovery costs, by trying every answer that could still beat the best so far. For a dozen nodes at most. */
final class Optimum {
    /** One way to hold a block, which takes a unit of room on each of {@code nodes}, a bit for each. */
    private record Option(int nodes, double cost) {}

    private final List<List<Option>> options;
    private final int[] room;
    private final int mustFill;
    private final double[] leastFrom;
    private double best = Double.POSITIVE_INFINITY;

    private Optimum(List<List<Option>> options, int[] room, int mustFill) {
        this.options = options.stream()
                .map(ofBlock -> ofBlock.stream()
                        .sorted(Comparator.comparingDouble(Option::cost))
                        .toList())
                .toList();
        this.room = room;
        this.mustFill = mustFill;
        leastFrom = new double[options.size() + 1];
        for (int block = options.size() - 1; block >= 0; block--) {
            leastFrom[block] = leastFrom[block + 1] + this.options.get(block).getFirst().cost;
        }
        search(0, 0);
    }

    /** The cost of the new blocks alone. */
    static double ofNewBlocks(RetrievalCosts costs, Layout old, int blocks, int repetition, int[] capacity) {
        int[] room = old.loads(capacity.length);
        Arrays.setAll(room, node -> capacity[node] - room[node]);
        List<List<Option>> options = IntStream.range(old.blocks(), old.blocks() + blocks)
                .mapToObj(block -> IntStream.range(0, 1 << room.length)
                        .filter(nodes -> Integer.bitCount(nodes) == repetition)
                        .mapToObj(nodes -> new Option(nodes, costs.ofBlock(block, members(nodes))))
                        .toList())
                .toList();
        return new Optimum(options, room, 0).best;
    }

    /** The cost of the whole layout once the node after the donors has taken over {@code blocks} copies. */
    static double withNewNode(RetrievalCosts costs, Layout layout, int blocks, int[] surplus) {
        int newcomer = surplus.length;
        int[] room = Arrays.copyOf(surplus, newcomer + 1);
        room[newcomer] = blocks;
        List<List<Option>> options = IntStream.range(0, layout.blocks())
                .mapToObj(block -> IntStream.rangeClosed(0, layout.holders(block).length)
                        .mapToObj(place -> {
                            int[] holders = layout.holders(block);
                            if (place == holders.length) return new Option(0, costs.ofBlock(block, holders));
                            int donor = holders[place];
                            holders[place] = newcomer;
                            return new Option(1 << donor | 1 << newcomer, costs.ofBlock(block, holders));
                        })
                        .toList())
                .toList();
        return new Optimum(options, room, 1 << newcomer).best;
    }

    private void search(int block, double cost) {
        if (block == options.size()) {
            if (Arrays.stream(members(mustFill)).allMatch(node -> room[node] == 0)) best = cost;
            return;
        }
        for (Option option : options.get(block)) {
            if (cost + option.cost + leastFrom[block + 1] >= best) return;
            if (take(option.nodes, 1)) search(block + 1, cost + option.cost);
            take(option.nodes, -1);
        }
    }

    /** False if that overfills a node. */
    private boolean take(int nodes, int units) {
        boolean fits = true;
        for (int left = nodes; left != 0; left &= left - 1) {
            int node = Integer.numberOfTrailingZeros(left);
            room[node] -= units;
            fits &= room[node] >= 0;
        }
        return fits;
    }

    private static int[] members(int nodes) {
        return IntStream.range(0, Integer.SIZE)
                .filter(node -> (nodes >> node & 1) == 1)
                .toArray();
    }
}
