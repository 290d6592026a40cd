package io.rackweave.chunkstore;

import io.rackweave.chunkstore.proto.IndexEntry;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Deletes chunks durably, in an order that a crash may interrupt at any point. */
final class ChunkDeletions {
    private final Disks disks;
    private final ChunkLocks locks;
    private final OpenChunks openChunks;
    // One deletion at a time, so that no chunk is taken off the used bytes twice.
    private final Lock deleting = new ReentrantLock();

    ChunkDeletions(Disks disks, ChunkLocks locks, OpenChunks openChunks) {
        this.disks = disks;
        this.locks = locks;
        this.openChunks = openChunks;
    }

    void delete(Collection<Long> files) throws ChunkException {
        deleting.lock();
        try {
            for (Disk disk : disks.inService()) {
                disk.runSlow(() -> deleteFrom(disk, files));
            }
        } finally {
            deleting.unlock();
        }
    }

    /** Files go before their entries: a repeated delete finds an entry with no file, but nothing finds the reverse. */
    private void deleteFrom(Disk disk, Collection<Long> files) throws IOException {
        Map<Long, IndexEntry> removed = new HashMap<>();
        Set<Long> directories = new HashSet<>();
        for (long file : files) {
            IndexEntry entry = disk.index().find(file).orElse(null);
            if (entry == null) {
                continue;
            }
            Lock lock = locks.of(file).writeLock();
            lock.lock();
            try {
                openChunks.forget(file);
                disk.files().delete(disk.directories().path(entry.getDirectory(), file));
            } finally {
                lock.unlock();
            }
            removed.put(file, entry);
            directories.add(entry.getDirectory());
        }
        for (long directory : directories) {
            disk.directories().settleDeletions(directory);
        }
        if (!removed.isEmpty()) {
            disk.index().remove(removed);
        }
    }
}
