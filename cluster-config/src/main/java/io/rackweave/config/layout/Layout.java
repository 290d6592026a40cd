package io.rackweave.config.layout;

import java.util.Arrays;
import java.util.stream.IntStream;

/** The paper's block assignment matrix, as the holders of each block. Immutable. */
public final class Layout {
    /** A place for a copy that no node fills yet. */
    public static final int VACANT = -1;

    private final int[][] holders;

    public Layout(int[]... holders) {
        this.holders = copy(holders);
    }

    /** Blocks that have no holders yet, with a repetition degree each. */
    public static Layout vacant(int... repetitions) {
        return new Layout().withNewBlocks(repetitions);
    }

    public Layout withNewBlocks(int... repetitions) {
        int[][] more = Arrays.copyOf(holders, holders.length + repetitions.length);
        for (int added = 0; added < repetitions.length; added++) {
            more[holders.length + added] = new int[repetitions[added]];
            Arrays.fill(more[holders.length + added], VACANT);
        }
        return new Layout(more);
    }

    public int blocks() {
        return holders.length;
    }

    public int[] holders(int block) {
        return holders[block].clone();
    }

    /** How many blocks each node holds. */
    public int[] loads(int nodes) {
        int[] loads = new int[nodes];
        Arrays.stream(holders)
                .flatMapToInt(Arrays::stream)
                .filter(node -> node != VACANT)
                .forEach(node -> loads[node]++);
        return loads;
    }

    /** The paper's objective: the cost of recovering every node, one at a time, by the recovery plan. */
    public double recoveryCost(RetrievalCosts costs) {
        return IntStream.range(0, holders.length)
                .mapToDouble(block -> costs.ofBlock(block, holders[block]))
                .sum();
    }

    int[][] toArrays() {
        return copy(holders);
    }

    static int[][] copy(int[][] holders) {
        int[][] copy = new int[holders.length][];
        Arrays.setAll(copy, block -> holders[block].clone());
        return copy;
    }

    static int placeOf(int node, int[] holders) {
        for (int place = 0; place < holders.length; place++) {
            if (holders[place] == node) return place;
        }
        return -1;
    }

    @Override
    public String toString() {
        return Arrays.deepToString(holders);
    }
}
