package io.rackweave.stripes.read;

import java.util.Arrays;
import java.util.Collection;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * What the median peer did in its last round, or 0 where none was measured. Peers are judged against this and never
 * against a fixed figure, so load on the gateway or on the whole cluster makes none of them look slow.
 *
 * @param bulkNanos how long a large call took from request to reply
 */
record Norms(double callNanos, double byteNanos, double bulkNanos) {
    static final Norms UNKNOWN = new Norms(0, 0, 0);

    private static final double SLOW_BYTES = 2.5;
    private static final double SLOW_CALLS = 4;
    private static final double LONG_BULK = 1.5;
    /** Below this, a difference says more about thread scheduling than about a node. */
    private static final double NEGLIGIBLE_NANOS = 5e6;

    static Norms of(Collection<PeerMeter> peers, long now) {
        return new Norms(
                median(peers, peer -> peer.calls(now), Gauge.Reading::latest),
                median(peers, peer -> peer.bytes(now), Gauge.Reading::latest),
                median(peers, peer -> peer.bytes(now), Gauge.Reading::latestNanos));
    }

    private static double median(
            Collection<PeerMeter> peers,
            Function<PeerMeter, Gauge.@Nullable Reading> gauge,
            ToDoubleFunction<Gauge.Reading> value) {
        return median(peers.stream().map(gauge).filter(Objects::nonNull).mapToDouble(value));
    }

    /** The lower median, or 0 of nothing. */
    static double median(DoubleStream values) {
        double[] sorted = values.toArray();
        Arrays.sort(sorted);
        return sorted.length == 0 ? 0 : sorted[(sorted.length - 1) / 2];
    }

    boolean isSlowCall(long nanos) {
        return callNanos > 0 && nanos > SLOW_CALLS * callNanos + NEGLIGIBLE_NANOS;
    }

    boolean isSlowRate(double nanosPerByte) {
        return byteNanos > 0 && nanosPerByte > SLOW_BYTES * byteNanos;
    }

    /** A peer that is asked for little delivers little. That shows a slow peer only if the call also took long. */
    boolean isSlowBulk(double nanosPerByte, long nanos) {
        return isSlowRate(nanosPerByte) && nanos > LONG_BULK * bulkNanos + NEGLIGIBLE_NANOS;
    }
}
