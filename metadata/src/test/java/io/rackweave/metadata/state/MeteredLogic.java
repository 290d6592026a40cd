package io.rackweave.metadata.state;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.raft.Cursor;
import io.rackweave.metadata.raft.KeyValueView;
import io.rackweave.metadata.raft.StateLogic;
import io.rackweave.metadata.raft.Transaction;
import java.util.TreeSet;

/** The catalog's logic, watched from outside: how many rows each call touches, and what is stored. */
final class MeteredLogic implements StateLogic {
    /** Asks for the letters of the tables that have rows. */
    static final ByteString TABLES = ByteString.copyFromUtf8("tables");

    /** Asks for the size of all keys and values. */
    static final ByteString BYTES = ByteString.copyFromUtf8("bytes");

    private final CatalogLogic logic = new CatalogLogic();
    private long maxRows;

    long takeMaxRows() {
        long max = maxRows;
        maxRows = 0;
        return max;
    }

    @Override
    public ByteString apply(ByteString command, long nowMillis, Transaction state) {
        return logic.apply(command, nowMillis, new Meter(state));
    }

    @Override
    public ByteString query(ByteString query, KeyValueView state) {
        if (!query.equals(TABLES) && !query.equals(BYTES)) {
            return logic.query(query, new Meter(state));
        }
        var letters = new TreeSet<String>();
        long bytes = 0;
        try (Cursor cursor = state.scan(new byte[] {'!'}, new byte[] {'~'})) {
            for (; cursor.valid(); cursor.next()) {
                letters.add(Character.toString(cursor.key()[0]));
                bytes += cursor.key().length + cursor.value().length;
            }
        }
        return ByteString.copyFromUtf8(query.equals(TABLES) ? String.join("", letters) : Long.toString(bytes));
    }

    private final class Meter implements Transaction {
        private final KeyValueView state;
        private long rows;

        Meter(KeyValueView state) {
            this.state = state;
        }

        private void count() {
            maxRows = Math.max(maxRows, ++rows);
        }

        @Override
        public byte[] get(byte[] key) {
            count();
            return state.get(key);
        }

        @Override
        public Cursor scan(byte[] from, byte[] toExclusive) {
            count();
            return new CountingCursor(state.scan(from, toExclusive), this::count);
        }

        @Override
        public void put(byte[] key, byte[] value) {
            count();
            ((Transaction) state).put(key, value);
        }

        @Override
        public void delete(byte[] key) {
            count();
            ((Transaction) state).delete(key);
        }
    }
}
