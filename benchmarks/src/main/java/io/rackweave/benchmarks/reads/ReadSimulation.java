package io.rackweave.benchmarks.reads;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.repair.read.EnumeratedGreedy;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** FastDR's simulation (its section 5.1.2), run on the server's search, and that search's gap to the optimum. */
public final class ReadSimulation {
    private static final int ENVIRONMENTS = 100;
    private static final double SLOWEST_MBPS = 0.3;
    private static final double FASTEST_MBPS = 120;

    @SuppressWarnings("ArrayRecordComponent") // Never compared or printed.
    private record Read(int failed, int[] wanted, double[] costs) {}

    /** A method's times beside the basic approach's. */
    private static final class Tally {
        private double reductions;
        private double time;
        private double basicTime;
        private int reads;

        void add(double own, double basic) {
            reductions += 1 - own / basic;
            time += own;
            basicTime += basic;
            reads++;
        }

        double meanReduction() {
            return reductions / reads;
        }

        double totalReduction() {
            return 1 - time / basicTime;
        }
    }

    private final BitMatrixCode shape;
    private final EnumeratedGreedy search;
    private final Random random = new Random(1);

    private ReadSimulation(BitMatrixCode shape) {
        this.shape = shape;
        this.search = new EnumeratedGreedy(shape.code(), shape.w());
    }

    public static void main(String[] arguments) {
        Table sizes = new Table("Code", "Mean reduction", "Reduction of total time", "Paper");
        List<String> published = List.of("19.15%", "29.57%", "34.13%");
        for (int m = 2; m <= 4; m++) {
            new ReadSimulation(new BitMatrixCode(6, m, 4)).allSizes(sizes, published.get(m - 2));
        }
        sizes.print();

        Table small = new Table("Code", "Blocks", "EG", "Exhaustive", "EG is optimal in", "Paper: EG, exhaustive");
        List<String> pairs = List.of("21.89%, 24.05%", "23.16%, 25.38%", "19.69%, 23.60%");
        for (int blocks = 1; blocks <= 3; blocks++) {
            new ReadSimulation(new BitMatrixCode(6, 2, 3)).againstOptimum(blocks, small, pairs.get(blocks - 1));
        }
        for (int blocks = 1; blocks <= 3; blocks++) {
            new ReadSimulation(new BitMatrixCode(6, 3, 4)).againstOptimum(blocks, small, "");
        }
        small.print();
    }

    private void allSizes(Table table, String published) {
        int sizes = shape.k() * shape.w();
        double mean = 0;
        double total = 0;
        for (int blocks = 1; blocks <= sizes; blocks++) {
            Tally tally = new Tally();
            forEachRead(blocks, read -> tally.add(greedy(read), basic(read)));
            mean += tally.meanReduction() / sizes;
            total += tally.totalReduction() / sizes;
        }
        table.row(shape, percent(mean), percent(total), published);
    }

    private void againstOptimum(int blocks, Table table, String published) {
        List<ExhaustiveSearch> exhaustive = IntStream.range(0, shape.k())
                .mapToObj(failed -> new ExhaustiveSearch(shape, failed))
                .toList();
        Tally greedy = new Tally();
        Tally optimal = new Tally();
        int[] matched = {0};
        forEachRead(blocks, read -> {
            double best = exhaustive.get(read.failed).fastest(read.wanted, read.costs);
            double found = greedy(read);
            if (found < best) {
                throw new IllegalStateException("EG beat the exhaustive search, so one of them is wrong");
            }
            greedy.add(found, basic(read));
            optimal.add(best, basic(read));
            matched[0] += found == best ? 1 : 0;
        });
        table.row(
                shape,
                blocks,
                percent(greedy.meanReduction()),
                percent(optimal.meanReduction()),
                percent((double) matched[0] / greedy.reads),
                published);
    }

    /** In each environment, with each data node dead, every run of blocks that includes a lost one. */
    private void forEachRead(int blocks, Consumer<Read> action) {
        for (int environment = 0; environment < ENVIRONMENTS; environment++) {
            double[] healthy = random.doubles(shape.k() + shape.m(), SLOWEST_MBPS, FASTEST_MBPS)
                    .map(speed -> 1 / speed)
                    .toArray();
            for (int first = 0; first + blocks <= shape.k() * shape.w(); first++) {
                for (int failed = first / shape.w(); failed <= (first + blocks - 1) / shape.w(); failed++) {
                    double[] costs = healthy.clone();
                    costs[failed] = EnumeratedGreedy.FAILED;
                    action.accept(new Read(
                            failed, IntStream.range(first, first + blocks).toArray(), costs));
                }
            }
        }
    }

    private double greedy(Read read) {
        return search.solve(read.wanted, read.costs, shape.k() + shape.m() - 1)
                .orElseThrow()
                .time();
    }

    /** The surviving data nodes and the first parity node leave one equation for each block. */
    private double basic(Read read) {
        double[] costs = read.costs.clone();
        Arrays.fill(costs, shape.k() + 1, costs.length, EnumeratedGreedy.FAILED);
        return search.solve(read.wanted, costs, shape.k()).orElseThrow().time();
    }

    private static String percent(double fraction) {
        return String.format(Locale.ROOT, "%.2f%%", 100 * fraction);
    }
}
