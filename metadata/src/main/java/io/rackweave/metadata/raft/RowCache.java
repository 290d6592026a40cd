package io.rackweave.metadata.raft;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Rows that commands have lately read or written, for the one thread that applies them. Most of a command's reads are
 * of the same few rows, and each trip into RocksDB is paid on every voter.
 */
final class RowCache {
    private static final int PLACES = 1 << 12;
    private static final int MOST_ROW_BYTES = 2048;

    private final @Nullable Row[] places = new Row[PLACES];

    /** Null if it is not known. */
    @Nullable
    Row get(byte[] key) {
        Row row = places[place(key)];
        return row != null && Arrays.equals(row.key, key) ? row : null;
    }

    void put(Row row) {
        int bytes = row.key.length + (row.value == null ? 0 : row.value.length);
        places[place(row.key)] = bytes <= MOST_ROW_BYTES ? row : null;
    }

    private static int place(byte[] key) {
        return (Arrays.hashCode(key) * 0x9e3779b9) >>> Integer.numberOfLeadingZeros(PLACES - 1);
    }
}
