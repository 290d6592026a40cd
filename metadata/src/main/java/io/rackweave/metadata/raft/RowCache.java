package io.rackweave.metadata.raft;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Rows that commands and look-ups have lately used. Most of their reads are of the same few rows, and a command's trip
 * into RocksDB is paid on every voter. Threads may race to put rows, as long as all put what the database has now.
 */
final class RowCache {
    private static final int PLACES = 1 << 14;
    private static final int MOST_ROW_BYTES = 768;

    private final @Nullable Row[] places = new Row[PLACES];

    /** Null if it is not known. */
    @Nullable
    Row get(byte[] key) {
        Row row = places[place(key)];
        return row != null && Arrays.equals(row.key, key) ? row : null;
    }

    void put(Row row) {
        places[place(row.key)] = row.bytes() <= MOST_ROW_BYTES ? row : null;
    }

    /** Like {@link #put}, but only if the cache has that key, so that a flood of new rows does not push out the rest. */
    void update(Row row) {
        if (get(row.key) != null) {
            put(row);
        }
    }

    private static int place(byte[] key) {
        return (Arrays.hashCode(key) * 0x9e3779b9) >>> Integer.numberOfLeadingZeros(PLACES - 1);
    }
}
