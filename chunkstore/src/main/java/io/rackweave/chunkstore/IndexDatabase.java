package io.rackweave.chunkstore;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A small RocksDB that is safe to call after it has closed, and that outlasts a lack of space, inodes or file handles.
 *
 * <p>RocksDB takes a failure to make its next log or table as fatal, and refuses every write until it is reopened. This
 * class calls that a stall: it serves reads meanwhile, and reopens the database once the lack is over.
 */
final class IndexDatabase implements AutoCloseable {
    private static final long MIB = 1 << 20;
    private static final Logger LOG = LoggerFactory.getLogger(IndexDatabase.class);

    /** More new files than opening the database makes. */
    private static final int FILES_TO_REOPEN = 12;

    private static final long ROOM_TO_REOPEN_BYTES = 4 * MIB;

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
        T run(RocksDB database) throws RocksDBException;
    }

    private final LRUCache cache = new LRUCache(4 * MIB, 0);
    private final BloomFilter filter = new BloomFilter(10);
    private final UInt64AddOperator addition = new UInt64AddOperator();
    private final WriteOptions synced = new WriteOptions().setSync(true);
    private final WriteOptions unsynced = new WriteOptions();
    private final Options options;
    private final Path directory;

    // A native call on a closed database would crash the JVM.
    private final ReadWriteLock closing = new ReentrantReadWriteLock();
    private boolean closed;
    private @Nullable RocksDB open;

    private final AtomicReference<@Nullable IOException> stall = new AtomicReference<>();
    private final Lock resuming = new ReentrantLock();

    // Synced writes share this lock, and an unsynced one holds it alone.
    private final ReadWriteLock order = new ReentrantReadWriteLock();
    private volatile boolean hasUnsyncedWrites;

    IndexDatabase(Path directory, boolean create) throws IOException {
        this.directory = directory;
        options = new Options()
                .setCreateIfMissing(create)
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
            open = open(options, directory);
            options.setCreateIfMissing(false);
        } catch (RocksDBException | IOException e) {
            closeSettings();
            throw new IOException("cannot open the index " + directory + ": " + e.getMessage(), e);
        }
    }

    private static RocksDB open(Options options, Path directory) throws RocksDBException, IOException {
        try {
            // The default drops all that follows damage in the log, and those chunks would pass for leftovers.
            return RocksDB.open(
                    options.setWalRecoveryMode(WALRecoveryMode.TolerateCorruptedTailRecords), directory.toString());
        } catch (RocksDBException e) {
            if (!hasCode(e, Status.Code.Corruption) || !WriteAheadLog.hasOnlyATornEnd(directory)) {
                throw e;
            }
            return RocksDB.open(options.setWalRecoveryMode(WALRecoveryMode.PointInTimeRecovery), directory.toString());
        }
    }

    byte @Nullable [] get(byte[] key) throws IOException {
        return this.<byte @Nullable []>whileOpen(database -> database.get(key));
    }

    /** Up to {@code limit} rows whose keys have the prefix, starting at {@code from}. */
    List<Row> scan(byte[] prefix, byte[] from, int limit) throws IOException {
        return whileOpen(database -> {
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

    /**
     * Atomic. RocksDB gives concurrent writers one shared sync. A write that is not synced must be of a kind that
     * {@link WriteAheadLog} knows as such.
     */
    void write(boolean sync, Changes changes) throws IOException {
        resumeIfPossible();
        tryWrite(sync, changes);
    }

    private void tryWrite(boolean sync, Changes changes) throws IOException {
        Lock lock = sync ? order.readLock() : order.writeLock();
        lock.lock();
        try {
            whileOpen(database -> {
                // Earlier writes are synced first, so that this one in the log proves that they had reached the disk.
                if (sync && hasUnsyncedWrites) {
                    syncLog(database);
                }
                hasUnsyncedWrites = !sync;
                try (var batch = new WriteBatch()) {
                    changes.addTo(batch);
                    database.write(sync ? synced : unsynced, batch);
                }
                return true;
            });
        } catch (IOException e) {
            throw noteStall(e);
        } finally {
            lock.unlock();
        }
    }

    /** Unlike RocksDB's own call for it, an empty write also shows whether the database takes writes. */
    private void syncLog(RocksDB database) throws RocksDBException {
        try (var nothing = new WriteBatch()) {
            database.write(synced, nothing);
        }
    }

    /** Returns what to throw. A database that was opened read-only has lost the reason why it takes no writes. */
    private IOException noteStall(IOException error) {
        if (passes(error) && stall.compareAndSet(null, error)) {
            LOG.warn("The index in {} takes no writes until it has what it lacks: {}", directory, error.getMessage());
        }
        IOException known = stall.get();
        return known != null && hasCode(error.getCause(), Status.Code.NotSupported) ? known : error;
    }

    private static boolean passes(IOException error) {
        return error instanceof FullException || DiskErrors.isOutOfSpace(error) || DiskErrors.isOutOfResources(error);
    }

    private static boolean hasCode(@Nullable Throwable error, Status.Code code) {
        return error instanceof RocksDBException rocks
                && rocks.getStatus() != null
                && rocks.getStatus().getCode() == code;
    }

    /** Why the index takes no writes for now, or null if it does. */
    @Nullable
    IOException stall() {
        return stall.get();
    }

    /** Ends a stall if its cause is over. It throws only errors that do not pass. */
    void resumeIfPossible() throws IOException {
        if (stall.get() == null || !resuming.tryLock()) {
            return;
        }
        try {
            if (stall.get() != null && (takesWrites() || (hasWhatReopeningNeeds() && reopen()))) {
                stall.set(null);
                LOG.info("The index in {} takes writes again", directory);
            }
        } finally {
            resuming.unlock();
        }
    }

    /** RocksDB gets over some kinds of full disk by itself. */
    private boolean takesWrites() {
        try {
            return whileOpen(database -> {
                syncLog(database);
                return true;
            });
        } catch (IOException _) {
            return false;
        }
    }

    /** The database must close before it can open again, which would stop reads too if the lack went on. */
    private boolean hasWhatReopeningNeeds() {
        return directory.toFile().getUsableSpace() >= ROOM_TO_REOPEN_BYTES && canHoldNewFiles(FILES_TO_REOPEN);
    }

    private boolean canHoldNewFiles(int count) {
        try (var file = FileChannel.open(
                directory.resolve("trial-" + count),
                StandardOpenOption.CREATE,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE)) {
            return file.write(ByteBuffer.allocate(1)) == 1 && (count == 1 || canHoldNewFiles(count - 1));
        } catch (IOException _) {
            return false;
        }
    }

    private boolean reopen() throws IOException {
        closing.writeLock().lock();
        try {
            if (closed) {
                return false;
            }
            closeDatabase();
            open = open(options, directory);
            return true;
        } catch (RocksDBException e) {
            return keepStalling(translate(e));
        } catch (IOException e) {
            return keepStalling(e);
        } finally {
            closing.writeLock().unlock();
        }
    }

    private boolean keepStalling(IOException error) throws IOException {
        if (!passes(error)) {
            throw error;
        }
        try {
            open = RocksDB.openReadOnly(options, directory.toString());
        } catch (RocksDBException e) {
            LOG.debug("The index in {} cannot be read either until it is reopened", directory, e);
        }
        return false;
    }

    private <T extends @Nullable Object> T whileOpen(Call<T> call) throws IOException {
        closing.readLock().lock();
        try {
            if (open == null) {
                IOException known = stall.get();
                throw closed || known == null ? new IOException("the index is closed") : known;
            }
            return call.run(open);
        } catch (RocksDBException e) {
            throw translate(e);
        } finally {
            closing.readLock().unlock();
        }
    }

    private static IOException translate(RocksDBException error) {
        Status status = error.getStatus();
        return status != null && status.getSubCode() == Status.SubCode.NoSpace
                ? new FullException(error)
                : new IOException("index: " + error.getMessage(), error);
    }

    private void closeDatabase() {
        if (open != null) {
            open.close();
            open = null;
        }
    }

    @Override
    public void close() {
        closing.writeLock().lock();
        try {
            closed = true;
            closeDatabase();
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
