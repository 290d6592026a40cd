package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class ThrottleTest {
    private final FakeTicker time = new FakeTicker();

    @Test
    void holdsItsRateForSmallAndLargeAmounts() throws IOException {
        var throttle = new Throttle(1000, time);
        for (int i = 0; i < 300; i++) throttle.acquire(10);
        throttle.acquire(7000);
        assertThat(time.seconds()).isBetween(9.999, 10.001);
    }

    @Test
    void idleTimeBuysATenthOfASecondAtMost() throws Exception {
        var throttle = new Throttle(1000, time);
        time.sleep(TimeUnit.SECONDS.toNanos(100));
        throttle.acquire(1100);
        assertThat(time.seconds()).isBetween(100.999, 101.001);
    }

    @Test
    void unlimitedNeverWaitsAndLeavesNoDebt() throws IOException {
        var throttle = new Throttle(Throttle.UNLIMITED, time);
        throttle.acquire(1L << 40);
        assertThat(time.nanos()).isZero();
        throttle.setRate(1000);
        throttle.acquire(1000);
        assertThat(time.seconds()).isBetween(0.999, 1.001);
    }

    @Test
    void aNewRateReachesThoseWhoWait() throws IOException {
        var throttle = new AtomicReference<Throttle>();
        var raisesTheRate = new FakeTicker() {
            @Override
            public void sleep(long nanos) throws InterruptedException {
                super.sleep(nanos);
                throttle.get().setRate(1_000_000);
            }
        };
        throttle.set(new Throttle(1, raisesTheRate));
        throttle.get().acquire(1_000_000);
        assertThat(raisesTheRate.seconds()).isBetween(1.0, 1.101);
    }

    @Test
    void anInterruptedWaitIsNotCharged() throws IOException {
        var throttle = new Throttle(1000, time);
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> throttle.acquire(1_000_000)).isInstanceOf(InterruptedIOException.class);
        assertThat(Thread.interrupted()).isTrue();
        throttle.acquire(1000);
        assertThat(time.seconds()).isBetween(0.999, 1.001);
    }

    @Test
    void aRateOfZeroIsRefused() {
        assertThatThrownBy(() -> new Throttle(0, time)).hasMessageContaining("at least 1 byte a second");
    }
}
