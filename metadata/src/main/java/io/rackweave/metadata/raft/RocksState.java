package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.Checkpoint;
import org.rocksdb.ColumnFamilyOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.DBOptions;
import org.rocksdb.FlushOptions;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.Snapshot;
import org.rocksdb.TablePropertiesCollectorFactory;
import org.rocksdb.WriteOptions;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The logic over one RocksDB database. Only checkpoints are durable: the Raft log is the write-ahead log.
 *
 * <p>One thread at a time applies, any number query, and none may be inside when it is closed.
 */
final class RocksState implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(RocksState.class);
    private static final long MIB = 1 << 20;

    /** An entry's changes are written between two commands once they take this much of the heap. */
    private static final long COMMIT_BYTES = 8 * MIB;

    /** And within a command at this much. Only the unbounded commands in an older release's log come so far. */
    private static final long OVERFLOW_BYTES = 24 * MIB;

    static {
        RocksDB.loadLibrary();
    }

    private final StateLogic logic;
    private final RocksThreads threads;
    private final LRUCache cache = new LRUCache(16 * MIB, 2);
    private final BloomFilter filter = new BloomFilter(10);
    private final TablePropertiesCollectorFactory compactOnDeletion =
            TablePropertiesCollectorFactory.NewCompactOnDeletionCollectorFactory(4096, 2048, 0.5);
    private final WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
    private final RowCache rows = new RowCache();
    /** Held for writing while the database and the cache change, and for reading to use them without a snapshot. */
    private final ReentrantReadWriteLock changing = new ReentrantReadWriteLock();

    private final MemoryView memory;
    private final Options options;
    private final RocksDB db;
    private final TombstoneFlush tombstoneFlush = new TombstoneFlush(System::nanoTime, this::tombstonesInMemory);
    private final Visibility visibility = new Visibility();
    private final AtomicLong work = new AtomicLong();

    RocksState(Path directory, StateLogic logic) throws IOException {
        this.logic = logic;
        Files.createDirectories(directory);
        options = options();
        threads = new RocksThreads(1);
        try {
            db = RocksDB.open(options, directory.toString());
        } catch (RocksDBException e) {
            closeOptions();
            throw new IOException("cannot open the metadata store in " + directory + ": " + e.getMessage(), e);
        }
        memory = new MemoryView(db, rows);
    }

    private Options options() {
        // Compaction cannot reach tombstones in the memtable, so a scan that steps over many asks for a flush.
        var withoutSetters = new Properties();
        withoutSetters.setProperty("memtable_op_scan_flush_trigger", "8192");
        withoutSetters.setProperty("memtable_avg_op_scan_flush_trigger", "4");
        // Most lookups are of rows that the memtable lacks.
        withoutSetters.setProperty("memtable_whole_key_filtering", "true");
        withoutSetters.setProperty("memtable_prefix_bloom_size_ratio", "0.05");
        try (var database = new DBOptions();
                var family = ColumnFamilyOptions.getColumnFamilyOptionsFromProps(withoutSetters)) {
            var result = new Options(database, family)
                    .setCreateIfMissing(true)
                    .setWriteBufferSize(16 * MIB)
                    .setMaxWriteBufferNumber(2)
                    // One thread writes, in key order, and the plain insert starts from where the last one ended.
                    .setAllowConcurrentMemtableWrite(false)
                    .setMaxBytesForLevelBase(64 * MIB)
                    .setTargetFileSizeBase(16 * MIB)
                    // The two top levels are small and are rewritten all the time.
                    .setCompressionPerLevel(List.of(
                            CompressionType.NO_COMPRESSION,
                            CompressionType.NO_COMPRESSION,
                            CompressionType.LZ4_COMPRESSION))
                    .setMaxOpenFiles(512)
                    .setMaxFileOpeningThreads(1)
                    .setAllowFAllocate(false)
                    .setAvoidFlushDuringShutdown(true)
                    .setStatsDumpPeriodSec(0)
                    .setStatsPersistPeriodSec(0)
                    // RocksDB writes some warnings under the lock that a look-up on an event loop may need.
                    .setInfoLogLevel(InfoLogLevel.ERROR_LEVEL)
                    .setKeepLogFileNum(2)
                    .setTableFormatConfig(new BlockBasedTableConfig()
                            .setBlockCache(cache)
                            .setFilterPolicy(filter)
                            .setCacheIndexAndFilterBlocks(true)
                            .setPinL0FilterAndIndexBlocksInCache(true));
            result.setTablePropertiesCollectorFactory(List.of(compactOnDeletion));
            return result;
        }
    }

    /**
     * Applies the commands, in one write unless they change much. A query may then see some of them without the rest,
     * which is a state that it could also have seen had they been in separate entries.
     */
    List<Outcome> apply(List<ByteString> commands, long nowMillis) {
        List<Outcome> outcomes = applyUnconfirmed(commands, nowMillis);
        visibility.show();
        return outcomes;
    }

    /** Like {@link #apply}, but if a command fails, the state is hidden from there on, until the caller shows it. */
    List<Outcome> applyUnconfirmed(List<ByteString> commands, long nowMillis) {
        boolean failed = false;
        var outcomes = new ArrayList<Outcome>(commands.size());
        try (var transaction = new RocksTransaction(db, rows, OVERFLOW_BYTES, this::commitUnfinished)) {
            for (ByteString command : commands) {
                if (transaction.heldBytes() >= COMMIT_BYTES) {
                    commit(transaction);
                }
                transaction.beginCommand();
                Outcome outcome = run(transaction, () -> logic.apply(command, nowMillis, transaction));
                if (outcome instanceof Outcome.Threw) {
                    failed = true;
                    visibility.hide();
                    transaction.undoCommand();
                }
                outcomes.add(outcome);
            }
            commit(transaction);
            work.addAndGet(transaction.work());
        } catch (RocksDBException e) {
            throw new StorageException(e);
        }
        if (!failed) {
            visibility.show();
        }
        return outcomes;
    }

    private void commitUnfinished(RocksTransaction transaction) throws RocksDBException {
        visibility.hide();
        commit(transaction);
    }

    private void commit(RocksTransaction transaction) throws RocksDBException {
        changing.writeLock().lock();
        try {
            transaction.commit(unlogged);
        } finally {
            changing.writeLock().unlock();
        }
    }

    /** Whoever reads beside {@link #apply} must ask this whether the result may be used. */
    Visibility visibility() {
        return visibility;
    }

    /** The rows that commands have read and written since the database was opened. */
    long work() {
        return work.get();
    }

    Outcome query(ByteString query) {
        if (tombstoneFlush.isDue()) {
            startFlush();
        }
        Snapshot snapshot = db.getSnapshot();
        try (var view = new RocksView(db, new ReadOptions().setSnapshot(snapshot))) {
            return run(view, () -> logic.query(query, view));
        } finally {
            db.releaseSnapshot(snapshot);
        }
    }

    /** Never blocks. Null if only {@link #query} can answer. */
    @Nullable
    Outcome queryFromMemory(ByteString query) {
        // A bare tryLock would overtake the writer, and a stream of look-ups could starve it.
        if (!logic.isBrief(query)
                || changing.hasQueuedThreads()
                || !changing.readLock().tryLock()) {
            return null;
        }
        try {
            return visibility.isHidden() ? null : new Outcome.Returned(logic.query(query, memory));
        } catch (RuntimeException _) {
            // If this is a fault, the ordinary query meets and reports it.
            return null;
        } finally {
            changing.readLock().unlock();
        }
    }

    private long tombstonesInMemory() {
        try {
            return db.getLongProperty("rocksdb.num-deletes-active-mem-table");
        } catch (RocksDBException e) {
            throw new StorageException(e);
        }
    }

    private void startFlush() {
        try (var flush = new FlushOptions().setWaitForFlush(false).setAllowWriteStall(true)) {
            db.flush(flush);
        } catch (RocksDBException e) {
            LOG.warn("The metadata store could not start a flush: {}", e.getMessage());
        }
    }

    private static Outcome run(RocksView view, Supplier<ByteString> step) {
        try {
            return new Outcome.Returned(step.get());
        } catch (RuntimeException | AssertionError | StackOverflowError e) {
            LOG.error("A metadata command or query failed", e);
            return new Outcome.Threw(e.toString(), e instanceof DamagedStateException);
        } finally {
            view.settle();
        }
    }

    /** Writes everything applied so far to a new directory, mostly as hard links. */
    void checkpoint(Path target) throws IOException {
        try (var flush = new FlushOptions().setWaitForFlush(true).setAllowWriteStall(true);
                var checkpoint = Checkpoint.create(db)) {
            db.flush(flush);
            checkpoint.createCheckpoint(target.toString());
        } catch (RocksDBException e) {
            throw new IOException("cannot write a checkpoint to " + target + ": " + e.getMessage(), e);
        }
    }

    @Override
    public void close() {
        db.close();
        memory.close();
        closeOptions();
    }

    private void closeOptions() {
        options.close();
        unlogged.close();
        compactOnDeletion.close();
        filter.close();
        cache.close();
        threads.close();
    }
}
