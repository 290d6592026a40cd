package io.rackweave.transport;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Waiting for futures from blocking code. */
public final class Futures {
    private Futures() {}

    /** Whether the future is done, one way or the other, before the time is over. */
    public static boolean completesWithin(Future<?> future, Duration time) throws InterruptedIOException {
        try {
            future.get(time.toNanos(), TimeUnit.NANOSECONDS);
            return true;
        } catch (ExecutionException | CancellationException e) {
            return true;
        } catch (TimeoutException e) {
            return false;
        } catch (InterruptedException e) {
            throw interrupted(future);
        }
    }

    private static InterruptedIOException interrupted(Future<?> future) {
        // A reply that won the race with the cancel has no other owner.
        if (!future.cancel(false)
                && future.state() == Future.State.SUCCESS
                && future.resultNow() instanceof Parcel<?> unwanted) {
            unwanted.close();
        }
        Thread.currentThread().interrupt();
        return new InterruptedIOException("interrupted while waiting");
    }

    /** Waits, and throws the future's own failure. An interrupt cancels the future. */
    public static <T> T await(Future<T> future) throws IOException {
        try {
            return future.get();
        } catch (InterruptedException e) {
            throw interrupted(future);
        } catch (ExecutionException e) {
            switch (e.getCause()) {
                case IOException failure -> throw failure;
                case RuntimeException failure -> throw failure;
                case null, default -> throw new IOException(e);
            }
        }
    }
}
