package io.rackweave.server.metrics;

import java.util.List;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.concurrent.atomic.LongAdder;

/** How many things took how long, in fixed buckets. */
final class Timings {
    static final List<Double> BOUNDS_SECONDS = List.of(
            0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, 60.0, Double.POSITIVE_INFINITY);

    private final List<LongAdder> buckets =
            BOUNDS_SECONDS.stream().map(_ -> new LongAdder()).toList();
    private final DoubleAdder sumSeconds = new DoubleAdder();

    void add(long nanos) {
        double seconds = nanos / 1e9;
        int bucket = 0;
        while (seconds > BOUNDS_SECONDS.get(bucket)) {
            bucket++;
        }
        buckets.get(bucket).increment();
        sumSeconds.add(seconds);
    }

    /** Of each bucket alone. */
    List<Long> counts() {
        return buckets.stream().map(LongAdder::sum).toList();
    }

    double sumSeconds() {
        return sumSeconds.sum();
    }
}
