package io.rackweave.metadata.raft;

import java.util.function.BooleanSupplier;

/** Says when to take a checkpoint. A start replays all that came after the last one, so this bounds how long that takes. */
final class CheckpointSchedule {
    /** A short command can do much work, so neither entries nor their bytes measure a replay. */
    static final long MAX_ROWS = 250_000;

    private static final long MAX_LOG_BYTES = 16 << 20;

    private final int maxEntries;
    private volatile BooleanSupplier postponed = () -> false;
    private long logBytes;
    private long rows;

    CheckpointSchedule(int maxEntries) {
        this.maxEntries = maxEntries;
    }

    void postponeWhile(BooleanSupplier test) {
        postponed = test;
    }

    synchronized void applied(long entryBytes, long rowsReadAndWritten) {
        logBytes += entryBytes;
        rows += rowsReadAndWritten;
    }

    /** The state now equals a checkpoint. */
    synchronized void restart() {
        logBytes = 0;
        rows = 0;
    }

    synchronized boolean isDue(long entriesSinceCheckpoint) {
        return (entriesSinceCheckpoint >= maxEntries || logBytes >= MAX_LOG_BYTES || rows >= MAX_ROWS)
                && !postponed.getAsBoolean();
    }
}
