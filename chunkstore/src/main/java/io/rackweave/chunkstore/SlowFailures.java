package io.rackweave.chunkstore;

import java.util.LinkedHashMap;

/**
 * The chunks whose reads failed only after their disk had been found to hang. Thread-safe.
 *
 * <p>A hard disk may retry a bad sector for longer than the timeout, so nobody is left to hear the error. If it were
 * forgotten, the chunk would never be rebuilt, and each read of it would take the disk out of service again.
 */
final class SlowFailures {
    private static final int MAX_CHUNKS = 1024;

    private final LinkedHashMap<Long, String> byFile = new LinkedHashMap<>();

    synchronized void note(StoredChunk stored, ChunkException failure) {
        // Only an error of the device, which is the cause. Wrong bytes that a hang delayed are quick to find again.
        if (failure.reason() == ChunkException.Reason.CORRUPT
                && failure.getCause() != null
                && stored.disk().queue().isHung()) {
            byFile.put(stored.file(), String.valueOf(failure.getMessage()));
            if (byFile.size() > MAX_CHUNKS) {
                byFile.pollFirstEntry();
            }
        }
    }

    /** Throws the chunk's failure again, if it had one. */
    synchronized void repeat(StoredChunk stored) throws ChunkException {
        String failure = byFile.get(stored.file());
        if (failure != null) {
            throw new ChunkException(ChunkException.Reason.CORRUPT, failure);
        }
    }
}
