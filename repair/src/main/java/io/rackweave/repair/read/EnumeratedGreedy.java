package io.rackweave.repair.read;

import io.rackweave.ec.Code;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;

/**
 * FastDR's enumerated greedy search (Zhu, Lin, Lee and Xu), over any generator matrix.
 *
 * <p>Node i stores the blocks {@code i * w} to {@code i * w + w - 1}. A read takes as long as its slowest node. Every
 * k of the d cheapest nodes give one equation for each wanted block. Of the equations that are fastest for a block
 * alone, the search keeps the one that overlaps best with those of the other blocks.
 */
public final class EnumeratedGreedy {
    /** The cost of a node that cannot be read. */
    public static final double FAILED = Double.POSITIVE_INFINITY;

    /** The blocks to read, and the time that the slowest node takes for its part. */
    public record Solution(BitSet blocks, double time) {}

    private final int blocksPerNode;
    private final int dataNodes;
    private final Equations equations;
    private final List<List<Integer>> localGroups;

    /** The code has a row for each block, not for each node. */
    public EnumeratedGreedy(Code code, int blocksPerNode) {
        if (blocksPerNode < 1
                || blocksPerNode > Integer.SIZE
                || code.dataChunks() % blocksPerNode != 0
                || code.chunks() % blocksPerNode != 0) {
            throw new IllegalArgumentException("this code cannot have " + blocksPerNode + " blocks a node");
        }
        this.blocksPerNode = blocksPerNode;
        this.dataNodes = code.dataChunks() / blocksPerNode;
        this.equations = new Equations(code, blocksPerNode);
        this.localGroups = blocksPerNode == 1 ? code.localGroups() : List.of();
    }

    /** The search as published, where only time counts. */
    public Optional<Solution> solve(int[] wanted, double[] costs, int d) {
        return solve(wanted, costs, new double[costs.length], d);
    }

    /**
     * Nothing, if the nodes that have not failed cannot give every wanted data block.
     *
     * @param costs for each node, the time to read one block
     * @param prices for each node, what one block counts in a choice between equally fast reads
     */
    public Optional<Solution> solve(int[] wanted, double[] costs, double[] prices, int d) {
        int[] survivors = cheapestFirst(costs, prices);
        int width = Math.min(Math.max(d, dataNodes), survivors.length);
        List<Equations.Table> tables = tablesOfSubsets(survivors, width);
        // A group gives its lost block from fewer than k nodes, which need not be among the d cheapest.
        for (List<Integer> group : localGroups) {
            var alive = new BitSet();
            group.stream().filter(node -> costs[node] != FAILED).forEach(alive::set);
            tables.add(equations.among(alive));
        }
        return new Search(wanted, costs, prices)
                .over(tables)
                // Where not any k nodes suffice, the d cheapest may not.
                .or(() -> new Search(wanted, costs, prices).over(List.of(equations.preferringEarlier(survivors))));
    }

    /** Whether these nodes can give the blocks. The caller must not change the set afterwards. */
    boolean suffice(BitSet nodes, int[] wanted) {
        Equations.Table table = equations.among(nodes);
        return Arrays.stream(wanted).allMatch(block -> table.of(block) != null);
    }

    private static int[] cheapestFirst(double[] costs, double[] prices) {
        int[] order = new int[costs.length];
        int count = 0;
        for (int node = 0; node < costs.length; node++) {
            if (costs[node] == FAILED) {
                continue;
            }
            int place = count++;
            while (place > 0
                    && isBetter(costs[node], prices[node], costs[order[place - 1]], prices[order[place - 1]])) {
                order[place] = order[place - 1];
                place--;
            }
            order[place] = node;
        }
        return Arrays.copyOf(order, count);
    }

    private static boolean isBetter(double time, double price, double otherTime, double otherPrice) {
        return time < otherTime || (time == otherTime && price < otherPrice);
    }

    /** Every k of the first {@code width} nodes in lexicographic order, which starts with the k cheapest. */
    private List<Equations.Table> tablesOfSubsets(int[] nodes, int width) {
        int[] places = new int[Math.min(dataNodes, width)];
        Arrays.setAll(places, i -> i);
        List<Equations.Table> tables = new ArrayList<>();
        while (true) {
            BitSet subset = new BitSet();
            for (int place : places) {
                subset.set(nodes[place]);
            }
            tables.add(equations.among(subset));
            int moving = places.length - 1;
            while (moving >= 0 && places[moving] == width - places.length + moving) {
                moving--;
            }
            if (moving < 0) {
                return tables;
            }
            places[moving]++;
            for (int i = moving + 1; i < places.length; i++) {
                places[i] = places[i - 1] + 1;
            }
        }
    }

    /** One run of the two passes. */
    private final class Search {
        private final int[] wanted;
        private final double[] costs;
        private final double[] prices;
        private final int[][] chosen;
        private final double[] fastestAlone;
        private final int[] union;

        Search(int[] wanted, double[] costs, double[] prices) {
            this.wanted = wanted;
            this.costs = costs;
            this.prices = prices;
            this.chosen = new int[wanted.length][];
            this.fastestAlone = new double[wanted.length];
            this.union = new int[equations.nodes()];
        }

        Optional<Solution> over(List<Equations.Table> tables) {
            for (int i = 0; i < wanted.length; i++) {
                if (!chooseFastestAlone(i, tables)) {
                    return Optional.empty();
                }
            }
            improveTogether(tables);
            unite();
            BitSet blocks = new BitSet();
            for (int block = 0; block < union.length * blocksPerNode; block++) {
                blocks.set(block, ((union[block / blocksPerNode] >>> (block % blocksPerNode)) & 1) != 0);
            }
            return Optional.of(new Solution(blocks, time(union)));
        }

        private boolean chooseFastestAlone(int i, List<Equations.Table> tables) {
            fastestAlone[i] = FAILED;
            for (Equations.Table table : tables) {
                int[] equation = table.of(wanted[i]);
                if (equation != null && time(equation) < fastestAlone[i]) {
                    fastestAlone[i] = time(equation);
                    chosen[i] = equation;
                }
            }
            return fastestAlone[i] != FAILED;
        }

        private void improveTogether(List<Equations.Table> tables) {
            unite();
            double time = time(union);
            double price = price(union);
            for (Equations.Table table : tables) {
                for (int i = 0; i < wanted.length; i++) {
                    int[] previous = chosen[i];
                    int[] equation = table.of(wanted[i]);
                    if (equation == null || Arrays.equals(equation, previous) || time(equation) != fastestAlone[i]) {
                        continue;
                    }
                    chosen[i] = equation;
                    unite();
                    if (isBetter(time(union), price(union), time, price)) {
                        time = time(union);
                        price = price(union);
                    } else {
                        chosen[i] = previous;
                    }
                }
            }
        }

        private void unite() {
            Arrays.fill(union, 0);
            for (int[] equation : chosen) {
                for (int node = 0; node < union.length; node++) {
                    union[node] |= equation[node];
                }
            }
        }

        private double time(int[] equation) {
            double slowest = 0;
            for (int node = 0; node < equation.length; node++) {
                if (equation[node] != 0) {
                    slowest = Math.max(slowest, costs[node] * Integer.bitCount(equation[node]));
                }
            }
            return slowest;
        }

        private double price(int[] equation) {
            double sum = 0;
            for (int node = 0; node < equation.length; node++) {
                sum += prices[node] * Integer.bitCount(equation[node]);
            }
            return sum;
        }
    }
}
