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
        if (failure.reason() == ChunkException.Reason.CORRUPT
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
