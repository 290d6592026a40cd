package io.rackweave.metadata.state;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.metadata.proto.KeyRingRecord;
import io.rackweave.metadata.proto.Refusal;

/** The key ring. */
record KeyRingRow(Rows rows) {
    KeyRingRecord get() {
        return requireNonNullElse(rows.get(Table.KEY_RING, Table.KEY_RING.key()), KeyRingRecord.getDefaultInstance());
    }

    void replace(KeyRingRecord next) {
        Refused.unless(next.getRevision() == get().getRevision() + 1, Refusal.CHANGED);
        rows.put(Table.KEY_RING.key(), next);
    }
}
