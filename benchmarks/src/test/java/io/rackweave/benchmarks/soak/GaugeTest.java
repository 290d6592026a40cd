package io.rackweave.benchmarks.soak;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.benchmarks.soak.Probe.Sample;
import java.util.List;
import java.util.function.LongUnaryOperator;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class GaugeTest {
    private static List<Sample> samples(LongUnaryOperator level) {
        return LongStream.range(0, 30)
                .map(level)
                .mapToObj(value -> new Sample(value << 20, value << 20, 0, value << 20, value, 1000))
                .toList();
    }

    @Test
    void steadyGrowthIsNotFlat() {
        assertThat(Gauge.all()).isNotEmpty().noneMatch(gauge -> gauge.isFlat(samples(round -> 100 + 2 * round)));
    }

    @Test
    void warmingUpAndOneSpikeAre() {
        assertThat(Gauge.all())
                .allMatch(gauge -> gauge.isFlat(samples(round -> round == 25 ? 900 : Math.min(100, 10 * round))));
    }
}
