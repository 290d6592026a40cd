package io.rackweave.transport;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Waiting for futures from blocking code. */
public final class Futures {
    private static final int MOST_CALLBACKS = 8;

    private Futures() {}

    /** Whether the future is done, one way or the other, before the time is over. */
    public static boolean completesWithin(Future<?> future, Duration time) throws InterruptedIOException {
        try {
            return awaitAtMost(future, time);
        } catch (InterruptedException e) {
            throw interrupted(future);
        }
    }

    /** Like {@link #completesWithin}, but an interrupt leaves the future running. */
    public static boolean awaitAtMost(Future<?> future, Duration time) throws InterruptedException {
        if (future.isDone()) return true;
        // A callback cannot be taken back, so a future that is polled for long gets only a few.
        if (future instanceof CompletableFuture<?> watched
                && Thread.currentThread().isVirtual()
                && watched.getNumberOfDependents() < MOST_CALLBACKS) {
            var over = new CountDownLatch(1);
            try (var _ = Alarm.after(time.toNanos(), over::countDown)) {
                var _ = watched.whenComplete((_, _) -> over.countDown());
                over.await();
            }
            return future.isDone();
        }
        return isDoneAfterTimedWait(future, time);
    }

    private static boolean isDoneAfterTimedWait(Future<?> future, Duration time) throws InterruptedException {
        try {
            future.get(time.toNanos(), TimeUnit.NANOSECONDS);
            return true;
        } catch (ExecutionException | CancellationException e) {
            return true;
        } catch (TimeoutException e) {
            return false;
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
