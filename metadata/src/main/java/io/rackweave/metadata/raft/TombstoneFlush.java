package io.rackweave.metadata.raft;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * Says when to flush the memtable for the sake of scans. Compaction cannot reach the tombstones in it, and RocksDB
 * flushes only as it is written to, so after a wave of deletes they would slow listings for as long as all is quiet.
 */
final class TombstoneFlush {
    private static final long LOOK_EVERY_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long MANY = 2048;
    /** To flush while the wave lasts would only make many small files. */
    private static final int QUIET_GROWTH_PERCENT = 1;

    private final LongSupplier nanoTime;
    private final LongSupplier tombstones;
    private final AtomicLong lookedAt;
    private volatile long lastCount;

    TombstoneFlush(LongSupplier nanoTime, LongSupplier tombstones) {
        this.nanoTime = nanoTime;
        this.tombstones = tombstones;
        lookedAt = new AtomicLong(nanoTime.getAsLong());
    }

    /** Cheap enough to ask at every query, from any thread. */
    boolean isDue() {
        long now = nanoTime.getAsLong();
        long last = lookedAt.get();
        if (now - last < LOOK_EVERY_NANOS || !lookedAt.compareAndSet(last, now)) {
            return false;
        }
        long count = tombstones.getAsLong();
        long growth = count - lastCount;
        lastCount = count;
        return count >= MANY && growth >= 0 && growth * 100 <= count * QUIET_GROWTH_PERCENT;
    }
}
