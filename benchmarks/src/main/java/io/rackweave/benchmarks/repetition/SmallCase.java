package io.rackweave.benchmarks.repetition;

import io.rackweave.config.layout.Effort;
import io.rackweave.config.layout.Layout;
import io.rackweave.config.layout.LayoutRule;
import io.rackweave.config.layout.LayoutSearch;
import io.rackweave.config.layout.NewNodeSearch;
import io.rackweave.config.layout.RetrievalCosts;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;

/** A random problem with an optimised layout, to which blocks or a node are added. Costs are 1 to 10, as in the paper. */
final class SmallCase {
    private static final int NEW_BLOCKS = 4;

    private final int nodes;
    private final int repetition;
    private final int load;
    private final int seed;
    private final RetrievalCosts costs;
    private final Layout old;

    SmallCase(int seed) {
        this.seed = seed;
        nodes = 6 + seed % 5;
        repetition = 2 + seed % 2;
        load = 2 * repetition;
        costs = randomCosts(nodes + 1, 2 * nodes + NEW_BLOCKS, seed);
        old = search(Effort.FULL)
                .complete(Layout.vacant(same(2 * nodes, repetition)), same(nodes, load))
                .orElseThrow();
    }

    static RetrievalCosts randomCosts(int nodes, int blocks, int seed) {
        var random = new Random(seed);
        int[][] matrix = new int[nodes][];
        Arrays.setAll(matrix, _ -> random.ints(blocks, 1, 11).toArray());
        return (block, helper, _) -> matrix[helper][block];
    }

    static int[] same(int count, int value) {
        return IntStream.range(0, count).map(_ -> value).toArray();
    }

    /** How far above the optimum the new blocks' own cost is, as a share of it. Nodes have only just room for them. */
    double newBlocksGap(Effort effort) {
        int[] capacity = same(nodes, load + Math.ceilDiv(NEW_BLOCKS * repetition, nodes));
        Layout found = search(effort)
                .complete(old.withNewBlocks(same(NEW_BLOCKS, repetition)), capacity)
                .orElseThrow();
        return (found.recoveryCost(costs) - old.recoveryCost(costs))
                        / Optimum.ofNewBlocks(costs, old, NEW_BLOCKS, repetition, capacity)
                - 1;
    }

    /** The same for the whole layout, once a new node holds as much as the others did. Each gives up one copy at most. */
    double newNodeGap(Effort effort) {
        long[] surplus = new long[nodes];
        Arrays.fill(surplus, 1);
        var handovers = new NewNodeSearch(costs, LayoutRule.NONE, effort, new Random(seed))
                .load(old, nodes, load, _ -> 1, surplus);
        if (handovers.size() != load) throw new IllegalStateException("The new node got only " + handovers);
        int[][] holders =
                IntStream.range(0, old.blocks()).mapToObj(old::holders).toArray(int[][]::new);
        for (var handover : handovers) {
            int[] copies = holders[handover.block()];
            Arrays.setAll(copies, place -> copies[place] == handover.donor() ? nodes : copies[place]);
        }
        return new Layout(holders).recoveryCost(costs) / Optimum.withNewNode(costs, old, load, same(nodes, 1)) - 1;
    }

    private LayoutSearch search(Effort effort) {
        return new LayoutSearch(costs, LayoutRule.NONE, effort, new Random(seed));
    }
}
