package io.rackweave.chunkstore;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;

/** Platform threads for calls that wait on a disk, which would otherwise hold a virtual thread's carrier. */
final class SyncThreads implements AutoCloseable {
    private static final int MAX_THREADS = 16;

    private final Semaphore slots = new Semaphore(MAX_THREADS);
    private final ExecutorService threads = Executors.newCachedThreadPool(
            Thread.ofPlatform().name("disk-sync-", 0).daemon().factory());

    /** Waits for the work even if interrupted, since the caller goes on to release what the work uses. */
    void run(Disk.Work work) throws IOException {
        if (!Thread.currentThread().isVirtual()) {
            work.run();
            return;
        }
        slots.acquireUninterruptibly();
        try {
            CompletableFuture.runAsync(() -> runUnchecked(work), threads).join();
        } catch (RejectedExecutionException e) {
            throw new IOException("the store is closed", e);
        } catch (CompletionException e) {
            switch (e.getCause()) {
                case UncheckedIOException failure -> throw Objects.requireNonNull(failure.getCause());
                case RuntimeException failure -> throw failure;
                case null, default -> throw e;
            }
        } finally {
            slots.release();
        }
    }

    private static void runUnchecked(Disk.Work work) {
        try {
            work.run();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        threads.close();
    }
}
