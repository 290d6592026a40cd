package io.rackweave.benchmarks.repetition;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.layout.Effort;
import io.rackweave.config.layout.Layout;
import io.rackweave.config.layout.LayoutRule;
import io.rackweave.config.layout.LayoutSearch;
import io.rackweave.config.layout.RetrievalCosts;
import io.rackweave.testing.Poll;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The layout searches on the paper's sizes, and against exhaustive search. It fails if they miss the paper's figures. */
public final class LayoutSearches {
    static final double NEW_BLOCKS_GAP = 0.012;
    static final double NEW_NODE_GAP = 0.042;

    private static final int CASES = 200;

    private final Table sizes = new Table("Problem", "Random", "Genetic", "With local search", "Its time", "Of a core");
    private final Table gaps = new Table("Above the optimum: mean, worst", "No search", "Genetic", "With local search");

    private LayoutSearches() {}

    public static void main(String[] arguments) {
        var run = new LayoutSearches();
        // First, so that it is timed on a cold JVM.
        Duration time = run.solve("50 nodes, 125 blocks, repetition 2", 50, SmallCase.same(125, 2));
        run.solve("10 nodes, 50 blocks, repetition 4", 10, SmallCase.same(50, 4));
        run.solve("20 nodes, 50 blocks, repetition 4", 20, SmallCase.same(50, 4));
        run.solve(
                "The same, 30 of them with 3",
                20,
                IntStream.range(0, 50).map(block -> block < 20 ? 4 : 3).toArray());
        run.sizes.print();

        List<SmallCase> cases =
                IntStream.range(0, CASES).mapToObj(SmallCase::new).toList();
        double newBlocks = run.compare("New blocks", cases, Effort.FULL, SmallCase::newBlocksGap);
        double newNode = run.compare("New node", cases, Effort.BRIEF, SmallCase::newNodeGap);
        run.gaps.print();
        if (time.toSeconds() >= 1 || newBlocks > NEW_BLOCKS_GAP || newNode > NEW_NODE_GAP) {
            throw new IllegalStateException("Expected under 1 s for 50 nodes, and gaps of at most 1.2% and 4.2%");
        }
    }

    private Duration solve(String name, int nodes, int[] repetitions) {
        RetrievalCosts costs = SmallCase.randomCosts(nodes, repetitions.length, 1);
        long busy = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        long start = System.nanoTime();
        long best = cost(costs, nodes, repetitions, Effort.FULL);
        Duration time = Poll.since(start);
        Duration cpu = Duration.ofNanos(ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - busy);
        sizes.row(
                name,
                cost(costs, nodes, repetitions, Effort.NONE),
                cost(costs, nodes, repetitions, geneticOnly(Effort.FULL)),
                best,
                time,
                cpu);
        return time;
    }

    private static long cost(RetrievalCosts costs, int nodes, int[] repetitions, Effort effort) {
        int[] capacity =
                SmallCase.same(nodes, Math.ceilDiv(IntStream.of(repetitions).sum(), nodes));
        return Math.round(new LayoutSearch(costs, LayoutRule.NONE, effort, new Random(1))
                .complete(Layout.vacant(repetitions), capacity)
                .orElseThrow()
                .recoveryCost(costs));
    }

    private double compare(
            String name, List<SmallCase> cases, Effort effort, ToDoubleBiFunction<SmallCase, Effort> gap) {
        List<DoubleSummaryStatistics> found = Stream.of(Effort.NONE, geneticOnly(effort), effort)
                .map(each -> cases.stream()
                        .mapToDouble(small -> gap.applyAsDouble(small, each))
                        .summaryStatistics())
                .toList();
        gaps.row(name, percent(found.get(0)), percent(found.get(1)), percent(found.get(2)));
        return found.getLast().getMax();
    }

    private static Effort geneticOnly(Effort effort) {
        return new Effort(effort.population(), effort.generations(), 0);
    }

    private static String percent(DoubleSummaryStatistics shares) {
        return "%.2f%%, %.2f%%".formatted(100 * shares.getAverage(), 100 * shares.getMax());
    }
}
