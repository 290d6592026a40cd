package io.rackweave.metadata;

import io.rackweave.transport.Futures;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Lets the writes of a few seconds share one lease, so that a write costs one Raft entry and litter goes soon. */
final class SharedLeases {
    /** Opens a lease in the catalog. */
    @FunctionalInterface
    interface Opener {
        LeaseSession open() throws IOException;
    }

    private static final Duration TURN = Duration.ofSeconds(5);

    private final Opener opener;
    private final LongSupplier nanoTime;
    private @Nullable LeaseSession current;
    private long openedNanos;
    /** Shared by all who wait, so that without a leader they fail together and not one after another. */
    private @Nullable CompletableFuture<Boolean> opening;

    SharedLeases(Opener opener, LongSupplier nanoTime) {
        this.opener = opener;
        this.nanoTime = nanoTime;
    }

    Lease take() throws IOException {
        while (true) {
            CompletableFuture<Boolean> opened;
            synchronized (this) {
                retireIfOld();
                if (current != null && current.hold()) {
                    return new Lease(current);
                }
                if (opening == null) {
                    var next = new CompletableFuture<Boolean>();
                    opening = next;
                    // On a thread of its own, so that one caller's interrupt does not fail the others.
                    Thread.startVirtualThread(() -> open(next));
                }
                opened = opening;
            }
            Futures.await(opened.copy());
        }
    }

    private void open(CompletableFuture<Boolean> opened) {
        try {
            LeaseSession session = opener.open();
            synchronized (this) {
                current = session;
                openedNanos = nanoTime.getAsLong();
                opening = null;
            }
            opened.complete(true);
        } catch (IOException | RuntimeException e) {
            synchronized (this) {
                opening = null;
            }
            opened.completeExceptionally(e);
        }
    }

    synchronized void retireIfOld() {
        if (current != null && nanoTime.getAsLong() - openedNanos > TURN.toNanos()) {
            retire();
        }
    }

    synchronized void retire() {
        if (current != null) {
            current.retire();
            current = null;
        }
    }
}
