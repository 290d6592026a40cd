package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.ratis.util.function.CheckedFunction;
import org.apache.ratis.util.function.CheckedRunnable;
import org.apache.ratis.util.function.CheckedSupplier;
import org.jspecify.annotations.Nullable;

/** A replica's database, which an arriving snapshot replaces. RocksDB crashes the process if it is used after a close. */
final class WorkingState {
    /** Held for reading to use the database, and for writing to replace or close it. */
    private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();

    private @Nullable RocksState state;

    <T> T use(CheckedFunction<RocksState, T, IOException> work) throws IOException {
        lock.readLock().lock();
        try {
            if (state == null) {
                throw UnavailableException.stopped();
            }
            return work.apply(state);
        } finally {
            lock.readLock().unlock();
        }
    }

    /** For a reader beside the applying thread. It throws unless all that it could see was fit to be seen. */
    <T> T read(CheckedFunction<RocksState, T, IOException> work) throws IOException {
        return use(open -> {
            long mark = open.visibility().mark();
            requireVisible(open, mark);
            T result = work.apply(open);
            requireVisible(open, mark);
            return result;
        });
    }

    private static void requireVisible(RocksState open, long mark) throws UnavailableException {
        if (!open.visibility().visibleSince(mark)) {
            throw new UnavailableException("it is in the middle of an entry");
        }
    }

    /** Never blocks. Null if only {@link #read} can answer. */
    @Nullable
    Outcome queryFromMemory(ByteString query) {
        if (lock.hasQueuedThreads() || !lock.readLock().tryLock()) {
            return null;
        }
        try {
            return state == null ? null : state.queryFromMemory(query);
        } finally {
            lock.readLock().unlock();
        }
    }

    /** Runs while nobody uses the database. */
    void exclusively(CheckedRunnable<IOException> work) throws IOException {
        lock.writeLock().lock();
        try {
            work.run();
        } finally {
            lock.writeLock().unlock();
        }
    }

    /** Closes the database before it opens the next. */
    void replace(CheckedSupplier<RocksState, IOException> next) throws IOException {
        exclusively(() -> {
            close();
            state = next.get();
        });
    }

    void close() throws IOException {
        exclusively(() -> {
            if (state != null) {
                state.close();
                state = null;
            }
        });
    }
}
