package io.rackweave.metadata.raft;

import org.jspecify.annotations.Nullable;

/** A key and its value, which is null if there is no such row. Neither array is ever changed. */
final class Row {
    final byte[] key;
    final byte @Nullable [] value;

    Row(byte[] key, byte @Nullable [] value) {
        this.key = key;
        this.value = value;
    }

    int bytes() {
        return key.length + (value == null ? 0 : value.length);
    }
}
