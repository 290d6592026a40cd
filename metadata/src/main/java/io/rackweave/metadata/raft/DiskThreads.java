package io.rackweave.metadata.raft;

import io.rackweave.transport.Futures;
import java.io.IOException;
import java.util.ArrayList;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * A few platform threads for work that may wait for the catalog's disk. A virtual thread that waits in file I/O or in
 * RocksDB keeps its carrier, so as many of those as there are cores would stop the whole node.
 */
final class DiskThreads implements AutoCloseable {
    private record Task<T>(Callable<T> work, CompletableFuture<T> result) implements Runnable {
        @Override
        public void run() {
            try {
                result.complete(work.call());
            } catch (Exception | Error e) {
                result.completeExceptionally(e);
            }
        }
    }

    private final ThreadPoolExecutor pool;

    DiskThreads(String name, int threads, int maxWaiting) {
        pool = new ThreadPoolExecutor(
                threads,
                threads,
                30,
                TimeUnit.SECONDS,
                new LinkedBlockingQueue<>(maxWaiting),
                Thread.ofPlatform().daemon().name(name).factory());
        pool.allowCoreThreadTimeOut(true);
    }

    /** Never blocks. */
    <T> CompletableFuture<T> submit(Callable<T> work) {
        var task = new Task<>(work, new CompletableFuture<T>());
        try {
            pool.execute(task);
            return task.result();
        } catch (RejectedExecutionException e) {
            return CompletableFuture.failedFuture(
                    pool.isShutdown()
                            ? UnavailableException.stopped()
                            : UnavailableException.overloaded("too much work waits for its catalog's disk"));
        }
    }

    <T> T call(Callable<T> work) throws IOException {
        return Futures.await(submit(work));
    }

    /** Fails the work that has not begun. */
    void refuseWaiting(String reason) {
        var waiting = new ArrayList<Runnable>();
        pool.getQueue().drainTo(waiting);
        waiting.forEach(task -> ((Task<?>) task).result().completeExceptionally(new UnavailableException(reason)));
    }

    /** Interrupts nothing, since that would close files. */
    @Override
    public void close() {
        pool.shutdown();
    }
}
