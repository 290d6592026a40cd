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
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/**
 * The changes of one entry, read as if they lay on top of the database. They stay in Java until the end, so that a row
 * which many commands change is written once.
 */
final class RocksTransaction extends RocksView implements Transaction {
    /** @param before null if the entry had not changed the row */
    private record Undo(Row after, @Nullable Row before) {}

    private final RowCache cache;
    private final NavigableMap<byte[], Row> changes = new TreeMap<>(Arrays::compareUnsigned);
    private final List<Undo> undo = new ArrayList<>();

    RocksTransaction(RocksDB db, RowCache cache) {
        super(db, new ReadOptions());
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
    }

    /** Keeps the changes so far, whatever the next command does. */
    void beginCommand() {
        undo.clear();
    }

    void undoCommand() {
        for (Undo step : undo.reversed()) {
            Row before = step.before();
            if (before == null) {
                changes.remove(step.after().key);
            } else {
                changes.put(step.after().key, before);
            }
        }
    }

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
        changes.values().forEach(cache::put);
    }
}
