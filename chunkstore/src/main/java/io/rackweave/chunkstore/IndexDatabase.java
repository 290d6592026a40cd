package io.rackweave.chunkstore;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompressionType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Slice;
import org.rocksdb.Status;
import org.rocksdb.UInt64AddOperator;
import org.rocksdb.WALRecoveryMode;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** A small RocksDB that is safe to call after it has closed. */
final class IndexDatabase implements AutoCloseable {
    private static final long MIB = 1 << 20;

    /** The index has no room to write. Unlike other faults, this one passes. */
    static final class FullException extends IOException {
        FullException(RocksDBException cause) {
            super(cause);
        }
    }

    @SuppressWarnings("ArrayRecordComponent") // Rows are never compared or shared.
    record Row(byte[] key, byte[] value) {}

    interface Changes {
        void addTo(WriteBatch batch) throws RocksDBException;
    }

    private interface Call<T extends @Nullable Object> {
        T run() throws RocksDBException;
    }

    private final LRUCache cache = new LRUCache(4 * MIB, 0);
    private final BloomFilter filter = new BloomFilter(10);
    private final UInt64AddOperator addition = new UInt64AddOperator();
    private final WriteOptions synced = new WriteOptions().setSync(true);
    private final WriteOptions unsynced = new WriteOptions();
    private final Options options;
    private final RocksDB database;

    // A native call on a closed database would crash the JVM.
    private final ReadWriteLock closing = new ReentrantReadWriteLock();
    private boolean closed;

    IndexDatabase(Path directory, boolean create) throws IOException {
        options = new Options()
                .setCreateIfMissing(create)
                // The default drops all that follows damage in the log, and those chunks would pass for leftovers.
                .setWalRecoveryMode(WALRecoveryMode.TolerateCorruptedTailRecords)
                .setMergeOperator(addition)
                .setWriteBufferSize(2 * MIB)
                .setArenaBlockSize(64 * 1024)
                .setMaxBytesForLevelBase(16 * MIB)
                .setTargetFileSizeBase(8 * MIB)
                .setCompressionType(CompressionType.NO_COMPRESSION)
                .setAllowFAllocate(false)
                .setMaxOpenFiles(64)
                .setMaxFileOpeningThreads(1)
                .setMaxManifestFileSize(4 * MIB)
                .setStatsDumpPeriodSec(0)
                .setStatsPersistPeriodSec(0)
                .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
                .setKeepLogFileNum(2)
                .setTableFormatConfig(new BlockBasedTableConfig()
                        .setBlockCache(cache)
                        .setFilterPolicy(filter)
                        .setCacheIndexAndFilterBlocks(true));
        try {
            database = open(options, directory);
        } catch (RocksDBException | IOException e) {
            closeSettings();
            throw new IOException("cannot open the index " + directory + ": " + e.getMessage(), e);
        }
    }

    private static RocksDB open(Options options, Path directory) throws RocksDBException, IOException {
        try {
            return RocksDB.open(options, directory.toString());
        } catch (RocksDBException e) {
            Status status = e.getStatus();
            if (status == null
                    || status.getCode() != Status.Code.Corruption
                    || !WriteAheadLog.hasOnlyATornEnd(directory)) {
                throw e;
            }
            return RocksDB.open(options.setWalRecoveryMode(WALRecoveryMode.PointInTimeRecovery), directory.toString());
        }
    }

    byte @Nullable [] get(byte[] key) throws IOException {
        return this.<byte @Nullable []>whileOpen(() -> database.get(key));
    }

    /** Up to {@code limit} rows whose keys have the prefix, starting at {@code from}. */
    List<Row> scan(byte[] prefix, byte[] from, int limit) throws IOException {
        return whileOpen(() -> {
            List<Row> rows = new ArrayList<>();
            try (var end = new Slice(IndexKeys.endOf(prefix));
                    var bounded = new ReadOptions();
                    RocksIterator cursor = database.newIterator(bounded.setIterateUpperBound(end))) {
                for (cursor.seek(from); cursor.isValid() && rows.size() < limit; cursor.next()) {
                    rows.add(new Row(cursor.key(), cursor.value()));
                }
                cursor.status();
            }
            return rows;
        });
    }

    /** Atomic. RocksDB gives concurrent writers one shared sync, which also covers every earlier write. */
    void write(boolean sync, Changes changes) throws IOException {
        whileOpen(() -> {
            try (var batch = new WriteBatch()) {
                changes.addTo(batch);
                database.write(sync ? synced : unsynced, batch);
            }
            return true;
        });
    }

    private <T extends @Nullable Object> T whileOpen(Call<T> call) throws IOException {
        closing.readLock().lock();
        try {
            if (closed) {
                throw new IOException("the index is closed");
            }
            return call.run();
        } catch (RocksDBException e) {
            Status status = e.getStatus();
            throw status != null && status.getSubCode() == Status.SubCode.NoSpace
                    ? new FullException(e)
                    : new IOException("index: " + e.getMessage(), e);
        } finally {
            closing.readLock().unlock();
        }
    }

    @Override
    public void close() {
        closing.writeLock().lock();
        try {
            closed = true;
            database.close();
            closeSettings();
        } finally {
            closing.writeLock().unlock();
        }
    }

    private void closeSettings() {
        options.close();
        synced.close();
        unsynced.close();
        addition.close();
        filter.close();
        cache.close();
    }
}
