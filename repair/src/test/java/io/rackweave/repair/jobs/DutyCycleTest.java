package io.rackweave.repair.jobs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.transport.Ticker;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DutyCycleTest implements Ticker {
    private static final JobRecord PLAIN = JobRecord.getDefaultInstance();

    private static final Duration STEP = Duration.ofMillis(50);

    private long now = -7_000_000_000L;
    private double load = 1;
    private final DutyCycle cycle = new DutyCycle(() -> load, this);
    private final Job job = new Job(PLAIN, cycle, this);

    @Override
    public long nanos() {
        return now;
    }

    @Override
    public void sleep(long nanos) {
        now += nanos;
    }

    private void work(Job worker, Duration time) throws IOException {
        try (var _ = worker.awaitTurn()) {
            sleep(time.toNanos());
        }
    }

    private Duration restBeforeTurnOf(Job worker) throws IOException {
        long start = now;
        work(worker, Duration.ZERO);
        return Duration.ofNanos(now - start);
    }

    @ParameterizedTest
    @CsvSource({"0, 10, 1", "0.25, 10, 0.8", "1, 10, 0.2", "1, 3000, 0.2"})
    void twoJobsTogetherGetWhatTheClientsLeave(double clients, int millis, double share) throws IOException {
        load = clients;
        var other = new Job(PLAIN, cycle, this);
        long start = now;
        for (int piece = 0; piece < 2000; piece++) {
            work(piece % 2 == 0 ? job : other, Duration.ofMillis(millis));
        }
        assertThat(2000e6 * millis / (double) (now - start)).isCloseTo(share, within(0.02));
    }

    @Test
    void workSideBySideCountsOnce() throws IOException {
        try (var _ = job.awaitTurn()) {
            work(new Job(PLAIN, cycle, this), Duration.ofSeconds(1));
        }
        assertThat(restBeforeTurnOf(job)).isCloseTo(Duration.ofSeconds(4), STEP);
    }

    @Test
    void aRestIsBoundedAndShownWhileItLasts() throws IOException {
        job.say("Rebuilding.");
        work(job, Duration.ofHours(1));
        assertThat(restBeforeTurnOf(job)).isCloseTo(Duration.ofSeconds(15), STEP);
        assertThat(job.progress().getMessage()).isEqualTo("Rebuilding. Giving way to clients.");
        var takenOver = new Job(PLAIN.toBuilder().setProgress(job.progress()).build(), cycle, this);
        assertThat(takenOver.progress().getMessage()).isEqualTo("Rebuilding.");
        sleep(Duration.ofSeconds(3).toNanos());
        assertThat(job.progress().getMessage()).isEqualTo("Rebuilding.");
    }

    @Test
    void workThatIsStuckDoesNotStopAnotherJob() throws IOException {
        try (var _ = new Job(PLAIN, cycle, this).awaitTurn()) {
            sleep(Duration.ofSeconds(1).toNanos());
            assertThat(restBeforeTurnOf(job)).isEqualTo(Duration.ofSeconds(15));
            assertThat(restBeforeTurnOf(job)).isZero();
        }
    }

    @Test
    void aRestEndsWithTheLoad() throws IOException {
        work(job, Duration.ofSeconds(3));
        load = 0;
        assertThat(restBeforeTurnOf(job)).isZero();
    }

    @Test
    void aThrottledJobNeitherRestsNorMakesOthersRest() throws IOException {
        var throttled = new Job(PLAIN.toBuilder().setThrottle(1000).build(), cycle, this);
        work(throttled, Duration.ofSeconds(3));
        assertThat(restBeforeTurnOf(job)).isZero();
        work(job, Duration.ofSeconds(3));
        assertThat(restBeforeTurnOf(throttled)).isZero();
    }

    @Test
    void pausedWorkUsesNoTime() throws IOException {
        try (var _ = job.awaitTurn()) {
            job.follow(PLAIN.toBuilder().setPaused(true).build());
            sleep(Duration.ofHours(1).toNanos());
            assertThat(cycle.isResting()).isFalse();
            job.follow(PLAIN);
            sleep(Duration.ofSeconds(1).toNanos());
        }
        assertThat(restBeforeTurnOf(job)).isCloseTo(Duration.ofSeconds(4), STEP);
    }

    @ParameterizedTest
    @CsvSource({"0.5, 3, 0.5", "0.5, 9, 0.5", "16, 9, 1", "10, 900, 0.1"})
    void aLargeClusterTakesMoreRequestsToBeBusy(double requests, int nodes, double expected) {
        assertThat(DutyCycle.load(requests, nodes)).isCloseTo(expected, within(1e-9));
    }
}
