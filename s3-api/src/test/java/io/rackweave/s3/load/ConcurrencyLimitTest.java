package io.rackweave.s3.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class ConcurrencyLimitTest {
    private static final Duration LATE = ConcurrencyLimit.TARGET_DELAY.plusMillis(1);

    private ConcurrencyLimit limit = ConcurrencyLimit.forCores(2);

    /** While the limit is fully used, and more requests wait. */
    private int afterLooks(int count, Duration delay) {
        for (int look = 0; look < count; look++) limit = limit.after(delay, limit.value(), true);
        return limit.value();
    }

    @Test
    void itGrowsWhileTheNodeIsPromptAndFallsToItsMinimumWhileItIsLate() {
        assertThat(afterLooks(20, Duration.ZERO)).isGreaterThan(300);
        assertThat(afterLooks(20, LATE)).isEqualTo(4);
    }

    @Test
    void anOverloadedStoreHoldsItDownForAWhile() {
        afterLooks(20, Duration.ZERO);
        limit = limit.held();

        assertThat(afterLooks(ConcurrencyLimit.HOLD_LOOKS, Duration.ZERO)).isEqualTo(32);
        assertThat(afterLooks(1, Duration.ZERO)).isGreaterThan(32);
    }
}
