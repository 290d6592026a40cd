package io.rackweave.benchmarks.soak;

import io.rackweave.benchmarks.soak.Probe.Sample;
import java.util.List;
import java.util.function.ToLongFunction;

/**
 * A quantity that must stay flat. The first third of a run warms up, and the median of the last third may exceed that of
 * the second by a twentieth and the slack.
 *
 * @param unit what a printed value counts
 */
record Gauge(String name, ToLongFunction<Sample> reading, long unit, long slack) {
    private static final long MIB = 1 << 20;

    static List<Gauge> all() {
        return List.of(
                new Gauge("Live heap, MiB", Sample::heap, MIB, 2 * MIB),
                new Gauge("Direct memory, MiB", Sample::direct, MIB, 8 * MIB),
                new Gauge("Resident memory, MiB", Sample::resident, MIB, 8 * MIB),
                new Gauge("File handles", Sample::handles, 1, 10));
    }

    /** Thirds count from 0. */
    long median(List<Sample> samples, int third) {
        long[] values = samples.subList(third * samples.size() / 3, (third + 1) * samples.size() / 3).stream()
                .mapToLong(reading)
                .sorted()
                .toArray();
        return values[values.length / 2];
    }

    long peak(List<Sample> samples) {
        return samples.stream().mapToLong(reading).max().orElseThrow();
    }

    boolean isFlat(List<Sample> samples) {
        long middle = median(samples, 1);
        return median(samples, 2) <= middle + middle / 20 + slack;
    }
}
