package io.rackweave.log.slots;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FreeSlotsTest {
    @Test
    void chunksFillSideBySideAndNoSlotSpansTwo() {
        var free = new FreeSlots(1000, List.of(0, 3000));

        assertThat(IntStream.generate(() -> free.take(400).orElse(-1)).limit(7))
                .containsExactly(0, 1000, 2000, 400, 1400, 2400, -1);
        assertThat(free.take(200)).hasValue(800);
    }

    @Test
    void gapsAreReusedBySlotsThatFit() {
        var free = new FreeSlots(1000, List.of(100, 50, 1300, 200));

        assertThat(free.fits(201)).isFalse();
        assertThat(free.take(200)).hasValue(1300);
        assertThat(free.take(50)).hasValue(100);
        assertThat(free.isEmpty()).isTrue();
    }
}
