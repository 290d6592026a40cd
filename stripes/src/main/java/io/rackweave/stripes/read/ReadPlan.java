package io.rackweave.stripes.read;

import java.util.List;

/**
 * An answer to a {@link ReadProblem}.
 *
 * @param fetches for a chain, its helpers from the far end to the gateway
 * @param nanos the predicted time
 */
public record ReadPlan(Strategy strategy, List<Fetch> fetches, double nanos, long crossRackBytes) {
    /** Ranges are cut at multiples of this, so that a holder checks no block for a part of it. */
    public static final int GRAIN_BYTES = 4096;

    /** How the wanted bytes come about. */
    public enum Strategy {
        /** From the chunks that hold them. */
        DIRECT,
        /** Decoded at the gateway from one set of chunks. */
        DECODE,
        /** Decoded at the gateway, each slice from a set of its own. */
        SPREAD,
        /** Summed up along a chain of holders, so that only the result reaches the gateway. */
        CHAIN
    }

    /** Part of the problem's run, from one copy. Offsets count from the start of the run. */
    public record Fetch(Source source, int from, int to) {
        public int bytes() {
            return to - from;
        }
    }

    /** Each hop delays a chain by one slice, so a short run needs finer slices than a repair. */
    public static int chainSliceBytes(int runBytes) {
        return Math.clamp(runBytes / 32 / GRAIN_BYTES, 1, 8) * GRAIN_BYTES;
    }
}
