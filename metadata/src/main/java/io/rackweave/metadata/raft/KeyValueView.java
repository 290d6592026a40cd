package io.rackweave.metadata.raft;

import org.jspecify.annotations.Nullable;

/** Reads of the state. Keys are ordered as unsigned bytes. */
public interface KeyValueView {
    byte @Nullable [] get(byte[] key);

    /** Returns a cursor on the first key at or after {@code from}. */
    Cursor scan(byte[] from, byte[] toExclusive);
}
