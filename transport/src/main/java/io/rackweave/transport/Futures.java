package io.rackweave.transport;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;

/** Waiting for futures from blocking code. */
public final class Futures {
    private Futures() {}

    /** Waits, and throws the future's own failure. An interrupt cancels the future. */
    public static <T> T await(Future<T> future) throws IOException {
        try {
            return future.get();
        } catch (InterruptedException e) {
            // A reply that won the race with the cancel has no other owner.
            if (!future.cancel(false)
                    && future.state() == Future.State.SUCCESS
                    && future.resultNow() instanceof Parcel<?> unwanted) {
                unwanted.close();
            }
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting");
        } catch (ExecutionException e) {
            switch (e.getCause()) {
                case IOException failure -> throw failure;
                case RuntimeException failure -> throw failure;
                case null, default -> throw new IOException(e);
            }
        }
    }
}
