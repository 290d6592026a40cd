package io.rackweave.metadata.state;

import com.google.protobuf.MessageLite;
import io.rackweave.metadata.Levels;
import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.raft.Cursor;
import io.rackweave.metadata.raft.DamagedStateException;
import io.rackweave.metadata.raft.KeyValueView;
import io.rackweave.metadata.raft.Transaction;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Typed access to the state, for the length of one command or query.
 *
 * <p>It counts the rows that are read, written or stepped over. From level 3 on, work that can be long asks
 * {@link #hasBudget} and leaves the rest to a later command, and anything that reaches {@link #MAX} fails and is rolled
 * back. Before level 3 neither applies, since every voter must do what the older release does.
 */
final class Rows {
    static final int ALL = Integer.MAX_VALUE;

    /** The rows after which resumable work stops. */
    static final int STEP = 2_000;

    /** Far above what the server asks for, so that only a fault or another caller meets it. */
    static final int MAX = 100_000;

    private final KeyValueView view;
    private boolean written;
    private int level;
    private long spent;
    private boolean unlimited;

    Rows(KeyValueView view) {
        this.view = view;
    }

    <M extends MessageLite> @Nullable M get(Table<M> table, Key key) {
        spend();
        byte[] value = view.get(key.bytes());
        return value == null ? null : table.decode(value);
    }

    /** For a row that another row refers to. */
    <M extends MessageLite> M require(Table<M> table, Key key) {
        M record = get(table, key);
        if (record == null) {
            throw new DamagedStateException("a row that is referred to is missing from table " + table.letter(), null);
        }
        return record;
    }

    Cursor scan(Key from, Key to) {
        spend();
        return new CountingCursor(view.scan(from.bytes(), to.bytes()), this::spend);
    }

    <M extends MessageLite> List<M> list(Table<M> table, Key prefix) {
        return list(table, prefix, prefix.end(), ALL);
    }

    <M extends MessageLite> List<M> list(Table<M> table, Key from, Key to, int limit) {
        var records = new ArrayList<M>();
        try (Cursor cursor = scan(from, to)) {
            for (; records.size() < limit && cursor.valid(); cursor.next()) {
                records.add(table.decode(cursor.value()));
            }
        }
        return records;
    }

    List<Key> keys(Key prefix, int limit) {
        return keys(prefix, prefix.end(), limit);
    }

    List<Key> keys(Key from, Key to, int limit) {
        var keys = new ArrayList<Key>();
        try (Cursor cursor = scan(from, to)) {
            for (; keys.size() < limit && cursor.valid(); cursor.next()) {
                keys.add(new Key(cursor.key()));
            }
        }
        return keys;
    }

    void put(Key key, MessageLite record) {
        transaction().put(key.bytes(), Table.encode(record));
    }

    /** Adds a row to an index. */
    void mark(Key key) {
        put(key, Nothing.getDefaultInstance());
    }

    void mark(Key key, boolean marked) {
        if (marked) {
            mark(key);
        } else {
            delete(key);
        }
    }

    void delete(Key key) {
        transaction().delete(key.bytes());
    }

    /** The last number that the counter gave, or 0. */
    long count(Counter counter) {
        return count(Table.COUNTERS, counter.key());
    }

    private long count(Table<Count> table, Key key) {
        Count count = get(table, key);
        return count == null ? 0 : count.getValue();
    }

    /** Counts from 1. */
    long nextNumber(Counter counter) {
        return advance(counter, 1);
    }

    long advance(Counter counter, long step) {
        return add(Table.COUNTERS, counter.key(), step);
    }

    /** Returns the new count. A count of zero has no row. */
    long add(Table<Count> table, Key key, long change) {
        long count = count(table, key) + change;
        if (count == 0) {
            delete(key);
        } else {
            put(key, Count.newBuilder().setValue(count).build());
        }
        return count;
    }

    /** As it was when first asked. */
    int level() {
        if (level == 0) {
            byte[] raised = view.get(Counter.LEVEL.key().bytes());
            level = Levels.FIRST
                    + (raised == null ? 0 : (int) Table.COUNTERS.decode(raised).getValue());
        }
        return level;
    }

    boolean sharesContents() {
        return level() >= Levels.SHARED_CONTENTS;
    }

    /** Whether resumable work should go on. */
    boolean hasBudget() {
        return spent < STEP || !sharesContents();
    }

    /** For a command that runs while no node serves. */
    void liftLimit() {
        unlimited = true;
    }

    private void spend() {
        if (++spent > MAX && !unlimited && sharesContents()) {
            throw new IllegalStateException("one command or query may read and write at most " + MAX + " rows");
        }
    }

    boolean written() {
        return written;
    }

    private Transaction transaction() {
        spend();
        written = true;
        return (Transaction) view;
    }
}
