package io.rackweave.transport;

import com.google.protobuf.ByteString;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What is known of one peer's liveness. It does no I/O, and times are passed in as nanoseconds. */
final class PeerHealth {
    static final long PING_PERIOD = TimeUnit.SECONDS.toNanos(1);
    static final long EAGER_PING_PERIOD = TimeUnit.MILLISECONDS.toNanos(100);

    private static final long EAGER_FOR = TimeUnit.SECONDS.toNanos(30);
    private static final long MAX_SILENCE = TimeUnit.SECONDS.toNanos(3);
    /** The peer's own pings excuse a missing answer only this long, since calls to it wait all that time. */
    private static final long MAX_UNANSWERED = TimeUnit.SECONDS.toNanos(5);

    private final Consumer<Boolean> onChange;
    private volatile boolean up;
    private long changedAt;
    private long checkedAt;
    private long countedAt;
    private long pingedAt;
    private long silence;
    private long unanswered;
    private boolean pinging;
    private boolean owesAnswer;
    private boolean calledSinceAnswer;
    private boolean callsButCannotBeCalled;
    private @Nullable Duration roundTrip;
    private @Nullable ByteString report;

    /** {@code onChange} runs under this object's lock, so that it hears of changes in order. */
    PeerHealth(long now, Consumer<Boolean> onChange) {
        this.onChange = onChange;
        changedAt = now;
        checkedAt = now;
    }

    boolean isUp() {
        return up;
    }

    synchronized Duration downFor(long now) {
        return up ? Duration.ZERO : Duration.ofNanos(Math.max(0, now - changedAt));
    }

    synchronized Optional<Duration> roundTrip() {
        return Optional.ofNullable(roundTrip);
    }

    synchronized Optional<ByteString> report() {
        return Optional.ofNullable(report);
    }

    /** A peer that has never answered is probably just starting. */
    synchronized boolean isAwaited(long now) {
        return report == null && now - changedAt < EAGER_FOR;
    }

    /** False if a ping is already under way. */
    synchronized boolean beginPing(long now) {
        if (pinging) return false;
        if (!owesAnswer) {
            checkedAt = now;
            countedAt = now;
        }
        pinging = true;
        owesAnswer = true;
        pingedAt = now;
        return true;
    }

    synchronized void answered(ByteString newReport, long now) {
        pinging = false;
        owesAnswer = false;
        unanswered = 0;
        report = newReport;
        roundTrip = Duration.ofNanos(now - pingedAt);
        calledSinceAnswer = false;
        callsButCannotBeCalled = false;
        revive(now);
    }

    synchronized void pingFailed(boolean unreachable, long now) {
        pinging = false;
        callsButCannotBeCalled = calledSinceAnswer;
        if (unreachable) become(false, now);
    }

    /** The peer's ping shows that it lives, which is of no use once it has turned out that calls do not reach it. */
    synchronized void heardFrom(long now) {
        calledSinceAnswer = true;
        if (callsButCannotBeCalled) return;
        if (!up) unanswered = 0;
        revive(now);
    }

    private void revive(long now) {
        silence = 0;
        checkedAt = now;
        become(true, now);
    }

    /** To be called once a ping period. A longer gap means that this process stood still, and counts as one period. */
    synchronized void check(long now) {
        if (owesAnswer) {
            silence += Math.clamp(now - checkedAt, 0, PING_PERIOD);
            unanswered += Math.clamp(now - countedAt, 0, PING_PERIOD);
        }
        countedAt = now;
        checkedAt = now;
        // Without the slack, a ping sent just after a check would be given a whole period more.
        if (silence >= MAX_SILENCE - EAGER_PING_PERIOD) become(false, now);
        if (up && unanswered >= MAX_UNANSWERED - EAGER_PING_PERIOD) {
            callsButCannotBeCalled = true;
            become(false, now);
        }
    }

    private void become(boolean nowUp, long now) {
        if (up == nowUp) return;
        up = nowUp;
        changedAt = now;
        onChange.accept(nowUp);
    }
}
