package io.rackweave.repair.planner;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Finds the chain whose heaviest link is lightest (repair pipelining's Algorithm 2). Beyond the paper, it remembers
 * dead ends, so that the many orders of one set of helpers are not searched again.
 */
public final class WeightedPath {
    /** Helpers are numbered from 0, and the requestor has the number after the last. */
    public interface Links {
        /** The time that a byte takes. */
        double weight(int from, int to);

        boolean crossesRacks(int from, int to);
    }

    private static final int MOST_HELPERS_REMEMBERED = 16;

    /** The search is exponential at worst, so on wider stripes it settles for the best that it has seen by then. */
    private static final int WIDE_SEARCH_STEPS = 50_000;

    private final int helpers;
    private final Links links;
    private final Predicate<int[]> suffices;
    private final double[] weights;
    private final int[] path;
    private final boolean[] taken;

    /** For a set of helpers and the first of them: one more than the most crossings with which it led nowhere. */
    private byte[] deadEnds = {};

    private int[] best = {};
    private double bound;
    private int steps;

    /** Searches paths of {@code length} of the helpers that the predicate accepts, whatever their order. */
    public WeightedPath(int helpers, int length, Links links, Predicate<int[]> suffices) {
        this.helpers = helpers;
        this.links = links;
        this.suffices = suffices;
        this.weights = new double[helpers * (helpers + 1)];
        this.path = new int[length];
        this.taken = new boolean[helpers];
        Arrays.fill(weights, -1);
    }

    /** The best path, first helper first, among those with every link lighter than {@code limit}. */
    public Optional<int[]> lighterThan(double limit, int mostCrossings) {
        bound = limit;
        best = new int[0];
        deadEnds = new byte[0];
        steps = 0;
        extend(path.length, helpers, 0, 0, Math.min(mostCrossings, Byte.MAX_VALUE - 1));
        return best.length == 0 ? Optional.empty() : Optional.of(best);
    }

    /** Grows the path backwards from {@code head}; {@code missing} places are still empty. */
    private void extend(int missing, int head, int set, double heaviest, int crossingsLeft) {
        if (missing == 0) {
            if (suffices.test(path)) {
                best = path.clone();
                bound = heaviest;
            }
            return;
        }
        boolean remembering = helpers <= MOST_HELPERS_REMEMBERED;
        if (++steps > WIDE_SEARCH_STEPS && !remembering) {
            return;
        }
        int state = set * helpers + head;
        if (deadEnds.length > 0 && deadEnds[state] > crossingsLeft) {
            return;
        }
        for (int next = 0; next < helpers; next++) {
            if (taken[next] || weight(next, head) >= bound) {
                continue;
            }
            int left = crossingsLeft - (links.crossesRacks(next, head) ? 1 : 0);
            if (left >= 0) {
                taken[next] = true;
                path[missing - 1] = next;
                extend(missing - 1, next, set | 1 << next, Math.max(heaviest, weight(next, head)), left);
                taken[next] = false;
                if (heaviest >= bound) {
                    // The links behind us are now the limit, which says nothing against this state.
                    return;
                }
            }
        }
        // Most searches end within a few steps, and never pay for the table.
        if (remembering && set != 0 && steps > 4 * helpers) {
            if (deadEnds.length == 0) {
                deadEnds = new byte[(1 << helpers) * helpers];
            }
            deadEnds[state] = (byte) (crossingsLeft + 1);
        }
    }

    private double weight(int from, int to) {
        int index = to * helpers + from;
        if (weights[index] < 0) {
            weights[index] = links.weight(from, to);
        }
        return weights[index];
    }
}
