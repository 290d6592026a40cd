package io.rackweave.server.objects;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.server.objects.MergeRule.Run;
import java.util.ArrayList;
import java.util.Optional;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class MergeRuleTest {
    private static final long KIB = 1 << 10;
    private static final long MIB = 1 << 20;

    private static Optional<Run> firstRun(long... lengths) {
        var extents = new ArrayList<Run>();
        for (long length : lengths) {
            long from = extents.isEmpty() ? 0 : extents.getLast().to();
            extents.add(new Run(from, from + length));
        }
        return MergeRule.firstRun(extents);
    }

    @Test
    void aFewAppendsDoNotRewriteALargerNeighbourButManyDo() {
        assertThat(firstRun(10, 10, 10)).isEmpty();
        assertThat(firstRun(MIB, 10, 10, 10, 10)).contains(new Run(MIB, MIB + 40));
        assertThat(firstRun(MIB, 10, 10, 10, 10, 10)).contains(new Run(0, MIB + 50));
    }

    @Test
    void largeExtentsAreLeftAloneAndRunsAreBounded() {
        assertThat(firstRun(MIB, MIB, MIB, MIB, MIB)).isEmpty();
        assertThat(firstRun(LongStream.concat(
                                LongStream.of(4 * MIB),
                                LongStream.generate(() -> 1).limit(100))
                        .toArray()))
                .contains(new Run(4 * MIB, 4 * MIB + 100));
        assertThat(firstRun(LongStream.generate(() -> 128 * KIB).limit(500).toArray()))
                .contains(new Run(0, 32 * MIB));
    }
}
