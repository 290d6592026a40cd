package io.rackweave.chunkstore;

import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * One call in a {@link DiskQueue}. Its future is failed early if the disk hangs, while the query may go on.
 *
 * @param unwanted is given a result that comes after that
 * @param release frees what the query uses
 * @param cleanUp it runs even if the disk hangs or the queue is closed
 */
record DiskTask<T>(
        DiskQueue.Query<T> query,
        Consumer<T> unwanted,
        Runnable release,
        boolean cleanUp,
        CompletableFuture<T> result) {
    static <T> DiskTask<T> of(DiskQueue.Query<T> query, Consumer<T> unwanted, Runnable release) {
        return new DiskTask<>(query, unwanted, release, false, new CompletableFuture<>());
    }

    static DiskTask<Boolean> always(DiskQueue.Work work) {
        return new DiskTask<>(asQuery(work), _ -> {}, () -> {}, true, new CompletableFuture<>());
    }

    static DiskQueue.Query<Boolean> asQuery(DiskQueue.Work work) {
        return () -> {
            work.run();
            return true;
        };
    }

    /** Says whether the query succeeded. Whatever it throws goes to the future. */
    boolean execute() {
        try {
            T value;
            try {
                value = query.run();
            } finally {
                release.run();
            }
            if (!result.complete(value)) {
                unwanted.accept(value);
            }
            return true;
        } catch (Throwable e) {
            result.completeExceptionally(e);
            return false;
        }
    }
}
