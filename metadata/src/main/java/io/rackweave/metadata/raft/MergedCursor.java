package io.rackweave.metadata.raft;

import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Walks stored rows with changes laid over them. */
final class MergedCursor implements Cursor {
    private final Cursor stored;
    private final NavigableMap<byte[], Row> changes;

    /** The first change that has not been passed. */
    private @Nullable Row change;

    private boolean atChange;

    /** Both cover the same range. */
    MergedCursor(Cursor stored, NavigableMap<byte[], Row> changes) {
        this.stored = stored;
        this.changes = changes;
        settle(changes.firstEntry());
    }

    /** Passes deleted rows, and stored rows that a change hides. */
    private void settle(Map.@Nullable Entry<byte[], Row> first) {
        for (var entry = first; entry != null; entry = changes.higherEntry(entry.getKey())) {
            int order = stored.valid() ? Arrays.compareUnsigned(stored.key(), entry.getKey()) : 1;
            if (order == 0) {
                stored.next();
            }
            if (order < 0 || entry.getValue().value != null) {
                change = entry.getValue();
                atChange = order >= 0;
                return;
            }
        }
        change = null;
        atChange = false;
    }

    @Override
    public boolean valid() {
        return stored.valid() || atChange;
    }

    @Override
    public byte[] key() {
        return valid() && atChange ? Objects.requireNonNull(change).key : stored.key();
    }

    @Override
    public byte[] value() {
        return valid() && atChange ? Objects.requireNonNull(Objects.requireNonNull(change).value) : stored.value();
    }

    @Override
    public void next() {
        Row unpassed = change;
        if (unpassed != null && atChange) {
            settle(changes.higherEntry(unpassed.key));
            return;
        }
        stored.next();
        if (unpassed != null) {
            settle(changes.ceilingEntry(unpassed.key));
        }
    }

    @Override
    public void seek(byte[] key) {
        stored.seek(key);
        settle(changes.ceilingEntry(key));
    }

    @Override
    public void close() {
        stored.close();
    }
}
