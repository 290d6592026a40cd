package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BackupOrigin;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.RestoreRecord;
import java.time.Instant;
import java.util.Objects;

/** What keeps a catalog that was restored from a backup from harming what was written after that backup. */
record Restoration(Rows rows) {
    private static final long EPOCH_MILLIS =
            Instant.parse("2025-01-01T00:00:00Z").toEpochMilli();
    /** More leases than a cluster opens in that time, so the clock is ahead of every history that was lost. */
    private static final long MILLIS_PER_LEASE = 2;

    private static final long LEASE_MARGIN = 1L << 25;
    private static final long NUMBER_MARGIN = 1L << 32;

    /** Closes the backup's leases, and skips all ids that may have been handed out since. */
    void begin(BackupOrigin origin, long nowMillis) {
        rows.liftLimit();
        var leases = new Leases(rows);
        long firstLost = isUnderWay() ? get().getFirstLostLease() : rows.count(Counter.LEASE) + 1;
        for (LeaseRecord open : leases.list(Rows.ALL).getLeasesList()) {
            firstLost = Math.min(firstLost, open.getId());
            leases.close(open.getId(), nowMillis);
        }
        long byClock = (nowMillis - EPOCH_MILLIS) / MILLIS_PER_LEASE;
        long lastSkipped = skip(Counter.LEASE, LEASE_MARGIN, byClock);
        // Clients keep the ids of versions and uploads, which must never come to mean other bytes.
        skip(Counter.VERSION, NUMBER_MARGIN, nowMillis * 1000);
        skip(Counter.UPLOAD, NUMBER_MARGIN, nowMillis * 1000);
        rows.put(
                Table.RESTORE.key(),
                RestoreRecord.newBuilder()
                        .setBackupMillis(origin.getTakenMillis())
                        .setFirstLostLease(firstLost)
                        .setFirstNewLease(lastSkipped + 1)
                        .build());
    }

    /** Where the clock is behind the counter it still decides, so that two restores of one backup end up apart. */
    private long skip(Counter counter, long margin, long byClock) {
        long ahead = byClock - rows.count(counter);
        return rows.advance(counter, ahead > 0 ? ahead : margin + Math.floorMod(byClock, margin));
    }

    void end() {
        rows.delete(Table.RESTORE.key());
    }

    RestoreRecord get() {
        return Objects.requireNonNullElse(
                rows.get(Table.RESTORE, Table.RESTORE.key()), RestoreRecord.getDefaultInstance());
    }

    private boolean isUnderWay() {
        return get().getFirstNewLease() != 0;
    }

    /** The file ids that may be deleted: all, or during a restore those that were handed out since. */
    IdRange deletable() {
        long first = get().getFirstNewLease();
        return first == 0
                ? new IdRange(0, -1)
                : new IdRange(LeaseIds.id(first, 0), LeaseIds.id(rows.count(Counter.LEASE) + 1, 0));
    }

    /** Unsigned, and without its end. */
    record IdRange(long from, long to) {
        boolean contains(long id) {
            return Long.compareUnsigned(id - from, to - from) < 0;
        }
    }
}
