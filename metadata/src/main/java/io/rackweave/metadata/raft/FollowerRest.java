package io.rackweave.metadata.raft;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.LongPredicate;

/**
 * Lets a follower apply entries in runs. A run costs much less than waking for each entry, and only a
 * {@link VoterPoll} reads a follower's state. An entry that comes after a lull is applied at once.
 */
final class FollowerRest {
    /** Shorter than the silence after which a client polls the voters. */
    static final Duration USUAL = Duration.ofMillis(200);

    private final Duration length;
    private final Semaphore wakeUps = new Semaphore(0);
    private volatile LongPredicate caughtUpAsFollower = _ -> false;

    FollowerRest(Duration length) {
        this.length = length;
    }

    /** The test gets the index of the entry that was just applied. */
    void takeWhen(LongPredicate test) {
        caughtUpAsFollower = test;
    }

    /** For the thread that applies entries. */
    void afterApplying(long index) {
        // Before the test, so that a change of role after it is not missed.
        wakeUps.drainPermits();
        try {
            if (caughtUpAsFollower.test(index)) {
                var _ = wakeUps.tryAcquire(length.toNanos(), TimeUnit.NANOSECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    void cutShort() {
        wakeUps.release();
    }
}
