package io.rackweave.metadata.raft;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.Snapshot;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/**
 * The changes of one entry, read as if they lay on top of the database. They stay in Java until the end, so that a row
 * which many commands change is written once.
 *
 * <p>Neither an entry nor a command has to fit in the heap. The owner commits between commands once much is held, and a
 * command that outgrows the limit by itself is written as it runs.
 */
final class RocksTransaction extends RocksView implements Transaction {
    /** @param before null if the entry had not changed the row */
    private record Undo(Row after, @Nullable Row before) {}

    /** Commits the transaction in the middle of a command, after hiding the database from queries. */
    @FunctionalInterface
    interface Overflow {
        void commit(RocksTransaction transaction) throws RocksDBException;
    }

    /** What the objects that hold one change take of the heap. */
    private static final int OVERHEAD_BYTES = 128;

    private static final int MAX_ROWS_TO_CACHE = 4096;

    private final long maxHeldBytes;
    private final Overflow overflow;
    private final RowCache cache;
    private final NavigableMap<byte[], Row> changes = new TreeMap<>(Arrays::compareUnsigned);
    private final List<Undo> undo = new ArrayList<>();

    private long heldBytes;

    /** The database before the present command, once that has overflowed. */
    private @Nullable Snapshot beforeCommand;

    RocksTransaction(RocksDB db, RowCache cache, long maxHeldBytes, Overflow overflow) {
        super(db, new ReadOptions());
        this.maxHeldBytes = maxHeldBytes;
        this.overflow = overflow;
        this.cache = cache;
    }

    @Override
    byte @Nullable [] read(byte[] key) throws RocksDBException {
        Row row = changes.get(key);
        if (row == null) {
            row = cache.get(key);
        }
        if (row == null) {
            row = new Row(key, super.read(key));
            cache.put(row);
        }
        return row.value;
    }

    @Override
    public Cursor scan(byte[] from, byte[] toExclusive) {
        Cursor stored = super.scan(from, toExclusive);
        return Arrays.compareUnsigned(from, toExclusive) >= 0
                ? stored
                : new MergedCursor(stored, changes.subMap(from, true, toExclusive, false));
    }

    @Override
    public void put(byte[] key, byte[] value) {
        change(new Row(key, value));
    }

    @Override
    public void delete(byte[] key) {
        change(new Row(key, null));
    }

    private void change(Row row) {
        undo.add(new Undo(row, changes.put(row.key, row)));
        var _ = counted(row.value);
        heldBytes += OVERHEAD_BYTES + row.bytes();
        // An open cursor would see neither the changes that leave the map nor their arrival in the database.
        if (heldBytes > maxHeldBytes && !hasOpenCursor()) {
            try {
                commitUnfinished();
            } catch (RocksDBException e) {
                throw failed(e);
            }
        }
    }

    private void commitUnfinished() throws RocksDBException {
        if (beforeCommand == null) {
            // The earlier commands go first, so that a snapshot can stand in for the list of what to undo.
            List<Undo> steps = List.copyOf(undo);
            undoHeldChanges();
            overflow.commit(this);
            beforeCommand = db.getSnapshot();
            steps.forEach(step -> changes.put(step.after().key, step.after()));
        }
        overflow.commit(this);
    }

    /** Roughly what the uncommitted changes take of the heap. */
    long heldBytes() {
        return heldBytes;
    }

    /** Keeps the changes so far, whatever the next command does. */
    void beginCommand() {
        undo.clear();
        releaseSnapshot();
    }

    void undoCommand() throws RocksDBException {
        undoHeldChanges();
        if (beforeCommand != null) {
            revertTo(beforeCommand);
        }
    }

    private void undoHeldChanges() {
        for (Undo step : undo.reversed()) {
            Row before = step.before();
            if (before == null) {
                changes.remove(step.after().key);
            } else {
                changes.put(step.after().key, before);
            }
        }
    }

    /** Compares the whole database. That is slow, but only a command that overflows and then fails needs it. */
    private void revertTo(Snapshot snapshot) throws RocksDBException {
        try (ReadOptions old = new ReadOptions().setSnapshot(snapshot);
                RocksIterator then = db.newIterator(old);
                RocksIterator now = db.newIterator()) {
            then.seekToFirst();
            now.seekToFirst();
            while (then.isValid() || now.isValid()) {
                int order = !then.isValid() ? 1 : !now.isValid() ? -1 : Arrays.compareUnsigned(then.key(), now.key());
                if (order > 0) {
                    delete(now.key());
                } else if (order < 0 || !Arrays.equals(then.value(), now.value())) {
                    put(then.key(), then.value());
                }
                if (order <= 0) {
                    then.next();
                }
                if (order >= 0) {
                    now.next();
                }
            }
            then.status();
            now.status();
        }
    }

    /** Writes the changes so far in one batch. The transaction can go on afterwards. */
    void commit(WriteOptions options) throws RocksDBException {
        try (var batch = new WriteBatch()) {
            for (Row row : changes.values()) {
                if (row.value == null) {
                    batch.delete(row.key);
                } else {
                    batch.put(row.key, row.value);
                }
            }
            db.write(options, batch);
        }
        changes.values().forEach(changes.size() <= MAX_ROWS_TO_CACHE ? cache::put : cache::update);
        changes.clear();
        undo.clear();
        heldBytes = 0;
    }

    private void releaseSnapshot() {
        if (beforeCommand != null) {
            db.releaseSnapshot(beforeCommand);
            beforeCommand = null;
        }
    }

    @Override
    public void close() {
        releaseSnapshot();
        super.close();
    }
}
