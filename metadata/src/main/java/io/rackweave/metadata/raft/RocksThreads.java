package io.rackweave.metadata.raft;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.rocksdb.Env;
import org.rocksdb.Priority;
import org.rocksdb.RocksDB;

/**
 * Background threads for some RocksDB databases. All databases of a process share one thread for flushes and one for
 * compactions, so a database on a hung disk would stop those on sound ones. A database runs one job of each kind at a
 * time, so with a thread of each kind for each database, none waits for another.
 */
public final class RocksThreads implements AutoCloseable {
    private final int databases;
    private final AtomicBoolean closed = new AtomicBoolean();

    /** Adds the threads to the process's pools, until it is closed. */
    public RocksThreads(int databases) {
        this.databases = databases;
        RocksDB.loadLibrary();
        resize(databases);
    }

    private static synchronized void resize(int change) {
        Env env = Env.getDefault();
        for (Priority pool : List.of(Priority.HIGH, Priority.LOW)) {
            env.setBackgroundThreads(Math.max(1, env.getBackgroundThreads(pool)) + change, pool);
        }
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            resize(-databases);
        }
    }
}
