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
    private boolean commandFailed;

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

    /** A release that mends the command would apply it in a replay, and then differ from the voters that refused it. */
    synchronized void commandFailed() {
        commandFailed = true;
    }

    /** Whether to take one soon. That is also so after a failed command, of which there may be a stream. */
    synchronized boolean isWanted(long entriesSinceCheckpoint) {
        return isDue(entriesSinceCheckpoint) || (commandFailed && !postponed.getAsBoolean());
    }

    /** The state now equals a checkpoint. */
    synchronized void restart() {
        logBytes = 0;
        rows = 0;
        commandFailed = false;
    }

    synchronized boolean isDue(long entriesSinceCheckpoint) {
        return (entriesSinceCheckpoint >= maxEntries || logBytes >= MAX_LOG_BYTES || rows >= MAX_ROWS)
                && !postponed.getAsBoolean();
    }
}
