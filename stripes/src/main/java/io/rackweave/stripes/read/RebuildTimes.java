package io.rackweave.stripes.read;

import java.util.Arrays;
import java.util.OptionalDouble;

/** How long it has lately taken to rebuild one chunk's run through a chain, and by gathering, for each size of run. */
final class RebuildTimes {
    private static final int SAMPLES_KEPT = 3;
    /** The first use of a method opens connections and loads code, so one sample proves nothing. */
    private static final int SAMPLES_NEEDED = 2;
    /** The method that lost is forgotten after this, and so gets another try. */
    private static final long FORGOTTEN_AFTER_NANOS = 60_000_000_000L;

    private static final class Samples {
        private final double[] nanosPerByte = new double[SAMPLES_KEPT];
        private long count;
        private long takenAt;

        synchronized void add(double sample, long now) {
            count = now - takenAt > FORGOTTEN_AFTER_NANOS ? 0 : count;
            nanosPerByte[(int) (count++ % SAMPLES_KEPT)] = sample;
            takenAt = now;
        }

        synchronized OptionalDouble best(int bytes, long now) {
            if (count < SAMPLES_NEEDED || now - takenAt > FORGOTTEN_AFTER_NANOS) {
                return OptionalDouble.empty();
            }
            double best = nanosPerByte[0];
            for (int i = 1; i < Math.min(count, SAMPLES_KEPT); i++) {
                best = Math.min(best, nanosPerByte[i]);
            }
            return OptionalDouble.of(best * weight(bytes));
        }
    }

    private final Samples[] chains = new Samples[Integer.SIZE];
    private final Samples[] gathers = new Samples[Integer.SIZE];

    RebuildTimes() {
        Arrays.setAll(chains, _ -> new Samples());
        Arrays.setAll(gathers, _ -> new Samples());
    }

    void add(boolean chained, int bytes, long nanos, long now) {
        (chained ? chains : gathers)[sizeClass(bytes)].add((double) nanos / weight(bytes), now);
    }

    ReadProblem.History of(int bytes, long now) {
        int size = sizeClass(bytes);
        return new ReadProblem.History(chains[size].best(bytes, now), gathers[size].best(bytes, now));
    }

    /** Holders read whole blocks, so all shorter runs take as long as one block. */
    private static int weight(int bytes) {
        return Math.max(bytes, ReadPlan.GRAIN_BYTES);
    }

    private static int sizeClass(int bytes) {
        return Integer.numberOfLeadingZeros(weight(bytes) - 1);
    }
}
