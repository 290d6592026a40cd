package io.rackweave.stripes.read;

import io.rackweave.ec.Code;
import java.util.BitSet;
import java.util.List;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * The same run of {@code bytes} bytes is needed from each of some data chunks.
 *
 * @param inHand chunks whose run the gateway has, or has asked for
 * @param sources the copies that may be asked
 * @param typical the cost of the median node
 * @param seed breaks ties, so that different stripes load different nodes
 * @param history null if the gateway cannot use a chain for this read
 */
public record ReadProblem(
        Code code,
        BitSet wanted,
        BitSet inHand,
        int bytes,
        List<Source> sources,
        Cost typical,
        long seed,
        @Nullable History history) {
    /** What rebuilding a run of this size from other chunks has lately taken, by either method. */
    public record History(OptionalDouble chainNanos, OptionalDouble gatherNanos) {
        public static final History NONE = new History(OptionalDouble.empty(), OptionalDouble.empty());
    }
}
