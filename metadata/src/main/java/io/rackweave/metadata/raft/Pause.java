package io.rackweave.metadata.raft;

import io.rackweave.transport.Futures;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.Future;

/** Sleeping in code that reports an interrupt as an I/O error. */
final class Pause {
    private Pause() {}

    static void sleep(Duration duration) throws InterruptedIOException {
        try {
            Thread.sleep(duration);
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    /** Waits for at most the duration, and tells whether the future is done. An interrupt leaves it running. */
    static boolean until(Future<?> future, Duration duration) throws InterruptedIOException {
        try {
            return Futures.awaitAtMost(future, duration);
        } catch (InterruptedException e) {
            throw interrupted();
        }
    }

    static InterruptedIOException interrupted() {
        Thread.currentThread().interrupt();
        return new InterruptedIOException("interrupted while waiting");
    }
}
