package io.rackweave.repair.read;

import io.rackweave.stripes.read.ReadPlan;
import io.rackweave.stripes.read.ReadPlan.Fetch;
import io.rackweave.stripes.read.ReadPlan.Strategy;
import io.rackweave.stripes.read.ReadProblem;
import io.rackweave.stripes.read.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** The best copy of each chunk of a read, with the time and the price of fetching its run. */
final class Candidates {
    /** A node that takes up to this many times as long as a typical one is about as fast. */
    private static final double TOLERANCE = 2;

    // Prices order equally fast reads: by cross-rack bytes, then by bytes, then by sockets, then by decoding.
    private static final double CROSS_RACK_PRICE = 1 << 24;
    private static final double FETCH_PRICE = 1 << 12;
    private static final double SOCKET_PRICE = 4;
    private static final double DECODING_PRICE = 2;

    private final ReadProblem problem;
    private final @Nullable Source[] best;
    private final double[] costs;
    private final double[] prices;

    private Candidates(ReadProblem problem, ToDoubleFunction<Source> time) {
        int chunks = problem.code().chunks();
        this.problem = problem;
        this.best = new Source[chunks];
        this.costs = new double[chunks];
        this.prices = new double[chunks];
        Arrays.setAll(costs, chunk -> problem.inHand().get(chunk) ? 0 : EnumeratedGreedy.FAILED);
        for (Source source : problem.sources()) {
            int chunk = source.chunk();
            double cost = time.applyAsDouble(source);
            double price = price(source);
            if (cost < costs[chunk] || (cost == costs[chunk] && price < prices[chunk])) {
                best[chunk] = source;
                costs[chunk] = cost;
                prices[chunk] = price;
            }
        }
    }

    static Candidates byEstimate(ReadProblem problem) {
        return new Candidates(problem, source -> source.estimate().nanosFor(problem.bytes()));
    }

    /** All nodes that are fast enough get the same cost, so that prices decide among them. */
    static Candidates byProvenCost(ReadProblem problem) {
        double limit = limit(problem);
        return new Candidates(problem, source -> Math.max(limit, source.proven().nanosFor(problem.bytes())));
    }

    private static double limit(ReadProblem problem) {
        return TOLERANCE * problem.typical().nanosFor(problem.bytes());
    }

    private double price(Source source) {
        long mixed = (problem.seed() * 31 + source.node().hashCode()) * 0x9E3779B97F4A7C15L;
        double tieBreak = (((mixed ^ (mixed >>> 29)) * 0xBF58476D1CE4E5B9L) >>> 54) / 1024.0;
        return FETCH_PRICE
                + (source.crossesRacks() ? CROSS_RACK_PRICE : 0)
                + (source.distance() == Source.Distance.SELF ? 0 : SOCKET_PRICE)
                + (problem.wanted().get(source.chunk()) ? 0 : DECODING_PRICE)
                + tieBreak;
    }

    double[] costs() {
        return costs;
    }

    double[] prices() {
        return prices;
    }

    /** How many chunks are to be had without crossing racks. */
    int nearChunks() {
        int near = problem.inHand().cardinality();
        for (Source source : best) {
            near += source != null && !source.crossesRacks() ? 1 : 0;
        }
        return near;
    }

    List<Source> cheapest(int count) {
        return Arrays.stream(best)
                .filter(Objects::nonNull)
                .sorted(Comparator.<Source>comparingDouble(source -> costs[source.chunk()])
                        .thenComparingDouble(source -> prices[source.chunk()]))
                .limit(count)
                .toList();
    }

    List<Source> fastEnough() {
        return cheapest(best.length).stream().filter(this::isFastEnough).toList();
    }

    boolean isFastEnough(ReadPlan plan) {
        for (Fetch fetch : plan.fetches()) {
            if (!isFastEnough(fetch.source())) {
                return false;
            }
        }
        return true;
    }

    private boolean isFastEnough(Source source) {
        return source.proven().nanosFor(problem.bytes()) <= limit(problem);
    }

    /** Fetches the whole run of each of these chunks that is not in hand. Nothing, if one has no copy. */
    Optional<ReadPlan> plan(BitSet chunks) {
        List<Fetch> fetches = new ArrayList<>();
        for (int chunk = chunks.nextSetBit(0); chunk >= 0; chunk = chunks.nextSetBit(chunk + 1)) {
            Source source = best[chunk];
            if (source != null) {
                fetches.add(new Fetch(source, 0, problem.bytes()));
            } else if (!problem.inHand().get(chunk)) {
                return Optional.empty();
            }
        }
        return Optional.of(predict(chunks.equals(problem.wanted()) ? Strategy.DIRECT : Strategy.DECODE, fetches));
    }

    /** FastDR's model: nodes send in parallel, each at its own speed. */
    static ReadPlan predict(Strategy strategy, List<Fetch> fetches) {
        double slowest = 0;
        long crossRackBytes = 0;
        for (Fetch fetch : fetches) {
            long bytesOfNode = 0;
            for (Fetch other : fetches) {
                bytesOfNode += other.source().node().equals(fetch.source().node()) ? other.bytes() : 0;
            }
            slowest = Math.max(slowest, fetch.source().estimate().nanosFor(bytesOfNode));
            crossRackBytes += fetch.source().crossesRacks() ? fetch.bytes() : 0;
        }
        return new ReadPlan(strategy, fetches, slowest, crossRackBytes);
    }
}
