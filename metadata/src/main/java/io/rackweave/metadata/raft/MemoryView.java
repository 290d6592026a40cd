package io.rackweave.metadata.raft;

import org.jspecify.annotations.Nullable;
import org.rocksdb.ReadOptions;
import org.rocksdb.ReadTier;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;

/** Reads the single rows that need no disk. It has no snapshot, so nothing may be written meanwhile. */
final class MemoryView implements KeyValueView, AutoCloseable {
    /** The read needs a disk or a scan. */
    private static final class WouldWait extends RuntimeException {
        WouldWait() {
            super(null, null, false, false);
        }
    }

    private final RocksDB db;
    private final RowCache cache;
    private final ReadOptions withoutDisk = new ReadOptions().setReadTier(ReadTier.BLOCK_CACHE_TIER);

    MemoryView(RocksDB db, RowCache cache) {
        this.db = db;
        this.cache = cache;
    }

    @Override
    public byte @Nullable [] get(byte[] key) {
        Row row = cache.get(key);
        if (row == null) {
            try {
                row = new Row(key, db.get(withoutDisk, key));
            } catch (RocksDBException _) {
                throw new WouldWait();
            }
            cache.put(row);
        }
        return row.value;
    }

    @Override
    public Cursor scan(byte[] from, byte[] toExclusive) {
        throw new WouldWait();
    }

    @Override
    public void close() {
        withoutDisk.close();
    }
}
