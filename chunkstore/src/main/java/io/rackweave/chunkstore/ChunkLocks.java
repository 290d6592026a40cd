package io.rackweave.chunkstore;

import java.util.Arrays;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/** A fixed set of locks that the chunk files of a disk share: held for reading to use a file, and for writing to change it. */
final class ChunkLocks {
    private static final int BITS = 8;

    private final ReentrantReadWriteLock[] locks = new ReentrantReadWriteLock[1 << BITS];

    ChunkLocks() {
        Arrays.setAll(locks, _ -> new ReentrantReadWriteLock());
    }

    ReentrantReadWriteLock of(long file) {
        // A node gets every ninth id or so, which the low bits alone could map to few locks.
        return locks[(int) ((file * 0x9e3779b97f4a7c15L) >>> (Long.SIZE - BITS))];
    }
}
