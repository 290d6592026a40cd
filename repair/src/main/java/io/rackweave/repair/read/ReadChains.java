package io.rackweave.repair.read;

import io.rackweave.config.RackId;
import io.rackweave.ec.Matrix;
import io.rackweave.stripes.read.ReadPlan;
import io.rackweave.stripes.read.ReadPlan.Fetch;
import io.rackweave.stripes.read.ReadProblem;
import io.rackweave.stripes.read.Source;
import io.rackweave.stripes.read.Source.Distance;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Chooses how one chunk's run is rebuilt: gathered at the gateway, or summed up along a chain of holders. */
final class ReadChains {
    /** A hop opens a stream and then forwards slices, which takes about as long as two calls. */
    private static final int CALLS_PER_HOP = 2;

    private ReadChains() {}

    /** A chain may pass through any of the helpers. */
    static ReadPlan fasterOf(ReadPlan gather, List<Source> helpers, ReadProblem problem, ReadProblem.History history) {
        double gatherNanos = gatherNanos(gather, problem, history);
        Optional<ReadPlan> chain = path(helpers, problem).map(path -> chain(path, problem, history));
        return chain.filter(plan -> plan.nanos() < gatherNanos)
                .orElseGet(
                        () -> new ReadPlan(gather.strategy(), gather.fetches(), gatherNanos, gather.crossRackBytes()));
    }

    /**
     * Gathering is as fast as one node if the gateway and its rack can take in k at once, and k times slower if not.
     * Per-node costs cannot tell which. So assume the worse until a chain has been timed, then the better until
     * gathering has been timed too.
     */
    private static double gatherNanos(ReadPlan gather, ReadProblem problem, ReadProblem.History history) {
        if (history.gatherNanos().isPresent()) {
            return history.gatherNanos().getAsDouble();
        }
        if (history.chainNanos().isPresent()) {
            return gather.nanos();
        }
        long inbound = 0;
        for (Fetch fetch : gather.fetches()) {
            inbound += fetch.source().distance() == Distance.SELF ? 0 : fetch.bytes();
        }
        return Math.max(gather.nanos(), problem.typical().nanosFor(inbound));
    }

    /** Helpers from the fewest racks, in an order that leaves each rack once and ends in the gateway's. */
    private static Optional<List<Source>> path(List<Source> helpers, ReadProblem problem) {
        Map<RackId, Integer> helpersInRack = new HashMap<>();
        helpers.forEach(helper -> helpersInRack.merge(helper.rack(), 1, Integer::sum));
        List<Source> nearestFirst = new ArrayList<>(helpers);
        nearestFirst.sort(Comparator.comparing(Source::distance)
                .thenComparingInt(helper -> -helpersInRack.getOrDefault(helper.rack(), 0))
                .thenComparing(Source::rack));
        Optional<Matrix> solved = problem.code()
                .solve(
                        nearestFirst.stream().mapToInt(Source::chunk).toArray(),
                        problem.wanted().stream().toArray());
        return solved.map(coefficients -> {
            List<Source> path = new ArrayList<>();
            for (int i = nearestFirst.size() - 1; i >= 0; i--) {
                if (coefficients.get(0, i) != 0) {
                    path.add(nearestFirst.get(i));
                }
            }
            return path;
        });
    }

    private static ReadPlan chain(List<Source> path, ReadProblem problem, ReadProblem.History history) {
        int bytes = problem.bytes();
        int slice = Math.min(bytes, ReadPlan.chainSliceBytes(bytes));
        List<Fetch> fetches = new ArrayList<>();
        double slowestByte = 0;
        double fill = 0;
        long crossings = 0;
        for (int hop = 0; hop < path.size(); hop++) {
            Source helper = path.get(hop);
            fetches.add(new Fetch(helper, 0, bytes));
            slowestByte = Math.max(slowestByte, helper.proven().byteNanos());
            fill += CALLS_PER_HOP * helper.proven().callNanos()
                    + slice * helper.proven().byteNanos();
            boolean leavesRack = hop + 1 < path.size()
                    ? !helper.rack().equals(path.get(hop + 1).rack())
                    : helper.crossesRacks();
            crossings += leavesRack ? 1 : 0;
        }
        double nanos = history.chainNanos().orElse(fill + (bytes - slice) * slowestByte);
        return new ReadPlan(ReadPlan.Strategy.CHAIN, fetches, nanos, crossings * bytes);
    }
}
