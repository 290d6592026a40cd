package io.rackweave.chunkstore;

import io.rackweave.chunkstore.proto.IndexEntry;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Deletes chunks durably, in an order that a crash may interrupt at any point. */
final class ChunkDeletions {
    private final Disks disks;
    private final OpenChunks openChunks;
    // One deletion at a time, so that no chunk is taken off the used bytes twice. One that outlives its caller is on a
    // hung disk, which takes no other until it has returned.
    private final Lock deleting = new ReentrantLock();

    ChunkDeletions(Disks disks, OpenChunks openChunks) {
        this.disks = disks;
        this.openChunks = openChunks;
    }

    void delete(Collection<Long> files) throws ChunkException {
        List<Long> own = List.copyOf(files);
        deleting.lock();
        try {
            disks.changeEach(disk -> deleteFrom(disk, own));
        } finally {
            deleting.unlock();
        }
    }

    /** Files go before their entries: a repeated delete finds an entry with no file, but nothing finds the reverse. */
    private void deleteFrom(Disk disk, Collection<Long> files) throws IOException {
        Map<Long, IndexEntry> removed = new HashMap<>();
        Set<Long> directories = new HashSet<>();
        for (long file : files) {
            disk.queue().nextStep();
            IndexEntry entry = disk.index().find(file).orElse(null);
            if (entry == null) {
                continue;
            }
            Lock lock = disk.locks().of(file).writeLock();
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
            disk.queue().nextStep();
        }
        if (!removed.isEmpty()) {
            disk.index().remove(removed);
        }
    }
}
