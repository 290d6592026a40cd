package io.rackweave.transport;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class AlarmTest {
    private static final long MILLI = 1_000_000;

    @Test
    void anEarlierAlarmOvertakesOneThatTheTimerSleepsForAndIsNotEarly() {
        var distant = new AtomicBoolean();
        try (var _ = Alarm.after(Long.MAX_VALUE, () -> distant.set(true))) {
            long start = System.nanoTime();
            var rangAt = new CompletableFuture<Long>();
            Alarm.after(30 * MILLI, () -> rangAt.complete(System.nanoTime()));
            assertThat(rangAt.join() - start).isGreaterThanOrEqualTo(30 * MILLI);
        }
        assertThat(distant).isFalse();
    }

    @Test
    void neitherAClosedNorAFailingAlarmStopsTheOthers() throws InterruptedException {
        var closedRang = new AtomicBoolean();
        Alarm.after(1000 * MILLI, () -> closedRang.set(true)).close();
        Alarm.after(0, () -> {
            throw new IllegalStateException("on purpose");
        });
        var all = new CountDownLatch(5001);
        Alarm.after(1050 * MILLI, all::countDown);
        IntStream.range(0, 5000).parallel().forEach(i -> Alarm.after(i % 40 * MILLI, all::countDown));
        all.await();
        assertThat(closedRang).isFalse();
    }

    @Test
    void aVirtualThreadThatPollsAFutureLeavesFewCallbacksOnIt() throws Exception {
        var never = new CompletableFuture<String>();
        var polls = new FutureTask<>(() -> {
            boolean done = false;
            for (int poll = 0; poll < 30; poll++) done |= Futures.completesWithin(never, Duration.ofMillis(1));
            return done;
        });
        Thread.startVirtualThread(polls);
        assertThat(polls.get()).isFalse();
        assertThat(never.getNumberOfDependents()).isLessThan(10);
    }
}
