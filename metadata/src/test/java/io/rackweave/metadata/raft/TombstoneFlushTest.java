package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TombstoneFlushTest {
    private final AtomicLong nanos = new AtomicLong();
    private final AtomicLong tombstones = new AtomicLong();
    private final TombstoneFlush flush = new TombstoneFlush(nanos::get, tombstones::get);

    private boolean aSecondLater(long count) {
        nanos.addAndGet(1_000_000_000);
        tombstones.set(count);
        return flush.isDue();
    }

    @Test
    void aFlushIsDueOnceAWaveOfDeletesHasDiedDown() {
        assertThat(LongStream.of(100, 100, 5000, 9000, 3000, 6000).filter(this::aSecondLater))
                .isEmpty();
        assertThat(aSecondLater(6010)).isTrue();
        assertThat(flush.isDue()).as("within the same second").isFalse();
    }
}
