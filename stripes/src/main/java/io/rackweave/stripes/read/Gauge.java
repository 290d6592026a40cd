package io.rackweave.stripes.read;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One measure of one peer's cost, and the verdict on whether the peer is slow by it. Its owner does the locking.
 *
 * <p>Noise only ever adds time, and comes in bursts. So samples are taken one round at a time, which makes a pause
 * count once however many calls it held up, and a round counts against the peer only if none of its calls was quick.
 */
final class Gauge {
    /**
     * What the gauge knows.
     *
     * @param estimate the median of the last rounds
     * @param latest the last round's sample, whose call took {@code latestNanos}
     */
    record Reading(double estimate, double latest, long latestNanos, boolean slow, long takenAt) {}

    private static final int ROUNDS_KEPT = 5;
    private static final int SLOW_ROUNDS_FOR_VERDICT = 4;
    private static final long SHORTEST_ROUND_NANOS = 50_000_000;
    private static final long LONGEST_ROUND_NANOS = 300_000_000;
    private static final long FORGOTTEN_AFTER_NANOS = 300_000_000_000L;

    private final double[] samples = new double[ROUNDS_KEPT];
    private int rounds;
    private int slowRounds;
    private boolean quickInThisRound;
    private volatile @Nullable Reading reading;

    /** Needs no lock. Null if nothing was measured lately. */
    @Nullable
    Reading read(long now) {
        Reading last = reading;
        return last == null || now - last.takenAt > FORGOTTEN_AFTER_NANOS ? null : last;
    }

    /** Returns whether the sample ended a round. */
    boolean add(double sample, boolean slow, long sentAt, long now) {
        quickInThisRound |= !slow;
        Reading last = read(now);
        if (last == null) {
            rounds = 0;
            slowRounds = 0;
        } else if (now - last.takenAt < (sentAt - last.takenAt >= 0 ? SHORTEST_ROUND_NANOS : LONGEST_ROUND_NANOS)) {
            return false;
        }
        slowRounds = Math.clamp(slowRounds + (quickInThisRound ? -1 : 1), 0, SLOW_ROUNDS_FOR_VERDICT);
        quickInThisRound = false;
        boolean verdict = slowRounds == SLOW_ROUNDS_FOR_VERDICT;
        if (last != null && last.slow && !verdict) {
            rounds = 0;
        }
        samples[rounds % ROUNDS_KEPT] = sample;
        rounds = rounds + 1 == 2 * ROUNDS_KEPT ? ROUNDS_KEPT : rounds + 1;
        double[] kept = Arrays.copyOf(samples, Math.min(rounds, ROUNDS_KEPT));
        Arrays.sort(kept);
        reading = new Reading(kept[kept.length / 2], sample, now - sentAt, verdict, now);
        return true;
    }
}
