package io.rackweave.chunkstore;

import io.rackweave.chunkstore.DiskQueue.Kind;
import io.rackweave.chunkstore.DiskReport.State;
import java.io.IOException;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A directory that the store was given: the disk in it, or the reason why that is not open. */
final class DiskSlot implements AutoCloseable {
    private static final long ROOM_TO_OPEN_BYTES = 4 << 20;

    private final Path root;
    private final FileAccess files;
    private final DiskQueue queue;
    private final AtomicBoolean opening = new AtomicBoolean();
    private volatile @Nullable Disk disk;
    private volatile DiskReport unopened;

    DiskSlot(Path root, FileAccess files) {
        this.root = root;
        this.files = files;
        this.queue = new DiskQueue(root);
        this.unopened = new DiskReport(0, root, 0, 0, "it has not been opened");
    }

    Path root() {
        return root;
    }

    DiskQueue queue() {
        return queue;
    }

    @Nullable
    Disk disk() {
        return disk;
    }

    /** Formats the disk if it has no id. */
    void open(OptionalLong id, RandomGenerator random) {
        if (id.isPresent()) {
            open(id.getAsLong());
            return;
        }
        try {
            disk = Disk.format(root, random.nextLong(), files, queue);
        } catch (IOException e) {
            setAside(0, e);
        }
    }

    private void open(long id) {
        try {
            disk = Disk.open(root, id, files, queue);
        } catch (IOException e) {
            if (DiskErrors.isOutOfSpace(e)) {
                unopened = new DiskReport(id, root, 0, 0, DiskReport.WAITS_FOR_ROOM, State.AWAY);
            } else if (DiskErrors.isOutOfResources(e)) {
                unopened = new DiskReport(id, root, 0, 0, "it cannot be opened yet: " + e.getMessage(), State.AWAY);
            } else {
                setAside(id, e);
            }
        }
    }

    void setAside(long id, IOException error) {
        Disk.logFault(root, error);
        unopened = new DiskReport(id, root, 0, 0, error.toString());
    }

    /** Brings {@link #report} up to date, and tries again what has failed for a passing reason. */
    CompletableFuture<?> look() {
        Disk open = disk;
        if (open != null) {
            return open.look();
        }
        return unopened.isBroken() ? CompletableFuture.completedFuture(true) : queue.start(Kind.WRITE, this::retry);
    }

    /** Opening the index writes to it. */
    private boolean retry() {
        if (opening.compareAndSet(false, true)) {
            try {
                if (disk == null && files.space(root).usableBytes() > ROOM_TO_OPEN_BYTES) {
                    open(unopened.id());
                }
            } finally {
                opening.set(false);
            }
        }
        return true;
    }

    DiskReport report() {
        Disk open = disk;
        if (open != null) {
            return open.report();
        }
        return queue.isHung() && !unopened.isBroken()
                ? new DiskReport(unopened.id(), root, 0, 0, DiskQueue.HUNG, State.AWAY)
                : unopened;
    }

    /** On a disk that hangs, the index is left to close whenever it can. */
    @Override
    public void close() {
        queue.close();
        Disk open = disk;
        if (open != null) {
            open.close();
        }
    }
}
