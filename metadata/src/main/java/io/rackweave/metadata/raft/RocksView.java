package io.rackweave.metadata.raft;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** Reads of a database by one thread. */
class RocksView implements KeyValueView, AutoCloseable {
    final RocksDB db;
    final ReadOptions options;
    private final List<RocksCursor> cursors = new ArrayList<>();
    private @Nullable StorageException failure;
    private long work;

    /** Takes over the options. */
    RocksView(RocksDB db, ReadOptions options) {
        this.db = db;
        this.options = options;
    }

    byte @Nullable [] read(byte[] key) throws RocksDBException {
        return db.get(options, key);
    }

    @Override
    public final byte @Nullable [] get(byte[] key) {
        try {
            return counted(read(key));
        } catch (RocksDBException e) {
            throw failed(e);
        }
    }

    @Override
    public Cursor scan(byte[] from, byte[] toExclusive) {
        var cursor = new RocksCursor(this, from, toExclusive);
        cursors.add(cursor);
        return cursor;
    }

    /** The rows that were read and written so far. A large row counts once more for each KiB. */
    final long work() {
        return work;
    }

    final byte @Nullable [] counted(byte @Nullable [] value) {
        countRow();
        if (value != null) {
            countBytes(value);
        }
        return value;
    }

    final void countRow() {
        work++;
    }

    final void countBytes(byte[] value) {
        work += value.length >> 10;
    }

    final boolean hasOpenCursor() {
        return !cursors.isEmpty();
    }

    final StorageException failed(RocksDBException cause) {
        failure = new StorageException(cause);
        return failure;
    }

    /** Closes what the logic left open, and throws any storage error, which the logic may have caught. */
    final void settle() {
        while (!cursors.isEmpty()) {
            cursors.getLast().close();
        }
        if (failure != null) {
            throw failure;
        }
    }

    final void closed(RocksCursor cursor) {
        cursors.remove(cursor);
    }

    @Override
    public void close() {
        options.close();
    }
}
