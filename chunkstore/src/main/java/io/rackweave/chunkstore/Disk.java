package io.rackweave.chunkstore;

import io.rackweave.chunkstore.ChunkException.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One directory of chunks: whether it is in service, how much room it has, and what its errors mean. */
final class Disk implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Disk.class);
    private static final String INDEX = "index";
    private static final String DATA = "data";
    private static final long BYTES_BETWEEN_SPACE_CHECKS = 4L << 20;

    interface Work {
        void run() throws IOException;
    }

    interface Query<T> {
        T run() throws IOException;
    }

    private final Path root;
    private final long id;
    private final FileAccess files;
    private final IndexDatabase database;
    private final ChunkIndex index;
    private final ChunkDirectories directories;
    private final SyncThreads syncThreads = new SyncThreads();
    private final AtomicReference<@Nullable String> fault = new AtomicReference<>();
    private final Semaphore gatheringWriters = new Semaphore(WriteRuns.MOST_GATHERING);
    private final AtomicLong allowanceBytes = new AtomicLong();

    private Disk(Path root, long id, FileAccess files, IndexDatabase database) throws IOException {
        this.root = root;
        this.id = id;
        this.files = files;
        this.database = database;
        this.index = new ChunkIndex(database);
        this.directories = new ChunkDirectories(root.resolve(DATA), files, index);
    }

    /** Opens a disk that has an identity. A new index would make every chunk look like a leftover, so none is made. */
    static Disk open(Path root, long id, FileAccess files) throws IOException {
        requireParts(root);
        return over(new IndexDatabase(root.resolve(INDEX), false), root, id, files);
    }

    static Disk format(Path root, long id, FileAccess files) throws IOException {
        Path existing = root;
        while (Files.notExists(existing)) {
            existing = Objects.requireNonNull(existing.getParent());
        }
        if (!ChunkDirectories.isEmpty(Files.createDirectories(root.resolve(DATA)))) {
            throw new IOException(root.resolve(DiskIdentity.FILE_NAME) + " has vanished");
        }
        for (Path made = root; !made.equals(existing); ) {
            made = Objects.requireNonNull(made.getParent());
            files.syncDirectory(made);
        }
        var database = new IndexDatabase(root.resolve(INDEX), true);
        try {
            // Last, so that a disk with an identity always had its other parts.
            files.syncDirectory(root);
            DiskIdentity.write(root, id, files);
        } catch (IOException | RuntimeException e) {
            database.close();
            throw e;
        }
        return over(database, root, id, files);
    }

    private static Disk over(IndexDatabase database, Path root, long id, FileAccess files) throws IOException {
        try {
            return new Disk(root, id, files, database);
        } catch (IOException | RuntimeException e) {
            database.close();
            throw e;
        }
    }

    Path root() {
        return root;
    }

    long id() {
        return id;
    }

    FileAccess files() {
        return files;
    }

    ChunkIndex index() {
        return index;
    }

    ChunkDirectories directories() {
        return directories;
    }

    Semaphore gatheringWriters() {
        return gatheringWriters;
    }

    boolean inService() {
        return fault.get() == null;
    }

    DiskReport report() {
        probe();
        long free = inService() ? freeBytes() : 0;
        allowanceBytes.accumulateAndGet(free, Math::min);
        return new DiskReport(id, root, index.usedBytes(), free, fault.get());
    }

    /** The reserve keeps room for the index and for applying stagings, so that deletes work on a full disk. */
    long freeBytes() {
        FileAccess.Space space = files.space(root);
        return Math.max(0, space.usableBytes() - space.reserveBytes());
    }

    /** Refuses a write that would eat into the reserve. */
    void claimSpace(long bytes) throws ChunkException {
        if (allowanceBytes.addAndGet(-bytes) >= 0) {
            return;
        }
        long left = freeBytes() - bytes;
        allowanceBytes.set(Math.clamp(left, 0, BYTES_BETWEEN_SPACE_CHECKS));
        if (left < 0) {
            probe();
            requireInService();
            throw full(null);
        }
    }

    /** Runs a write or an index call. An I/O error takes the disk out of service, unless it is one that passes. */
    <T> T get(Query<T> query) throws ChunkException {
        requireInService();
        try {
            return query.run();
        } catch (IOException e) {
            throw judge(e);
        }
    }

    void run(Work work) throws ChunkException {
        get(() -> {
            work.run();
            return true;
        });
    }

    /** Like {@link #run}, for work that syncs or may queue behind a sync. */
    void runSlow(Work work) throws ChunkException {
        run(() -> syncThreads.run(() -> run(work)));
        // Linux reports a lost write to only one of several syncs, so success counts only if none has failed.
        requireInService();
    }

    /** What an error on opening or reading a chunk's file means. One bad sector does not condemn the disk. */
    ChunkException unreadable(ChunkRef ref, IOException error) {
        if (error instanceof ChunkException known) {
            return known;
        }
        probe();
        if (!inService() || DiskErrors.isOutOfResources(error)) {
            return failed(error);
        }
        return error instanceof NoSuchFileException
                ? new ChunkException(Reason.MISSING, ref + " has lost its file " + error.getMessage(), error)
                : new ChunkException(Reason.CORRUPT, ref + " cannot be read from " + root + ": " + error, error);
    }

    void requireInService() throws ChunkException {
        if (!inService()) {
            throw failed(null);
        }
    }

    private ChunkException judge(IOException error) {
        if (error instanceof ChunkException known) {
            return known;
        }
        probe();
        if (inService()
                && (error instanceof IndexDatabase.FullException
                        || DiskErrors.isOutOfSpace(error, files.space(root)))) {
            return full(error);
        }
        if (!DiskErrors.isOutOfResources(error)) {
            takeOutOfService(error);
        }
        return failed(error);
    }

    /** Open files keep working after their names are gone, so only looking shows that a disk was wiped. */
    private void probe() {
        try {
            requireParts(root);
        } catch (IOException e) {
            takeOutOfService(e);
        }
    }

    private static void requireParts(Path root) throws IOException {
        for (String part : List.of(DiskIdentity.FILE_NAME, INDEX + "/CURRENT", DATA)) {
            if (!Files.exists(root.resolve(part))) {
                throw new IOException(root.resolve(part) + " has vanished");
            }
        }
    }

    void takeOutOfService(IOException error) {
        if (fault.compareAndSet(null, error.toString())) {
            logFault(root, error);
        }
    }

    static void logFault(Path root, IOException error) {
        LOG.error(
                "Disk {} is out of service: {}. Check its mount and device. Restart the node once the disk is "
                        + "repaired, or emptied so that it joins as a new one.",
                root,
                error.toString());
    }

    private ChunkException full(@Nullable IOException cause) {
        return new ChunkException(Reason.DISK_FULL, "disk " + root + " is full: delete objects or add a disk", cause);
    }

    private ChunkException failed(@Nullable IOException cause) {
        String why = inService() ? "failed: " + cause : "is out of service: " + fault.get();
        return new ChunkException(Reason.DISK_FAILED, "disk " + root + " " + why, cause);
    }

    @Override
    public void close() {
        fault.compareAndSet(null, "the store is closed");
        syncThreads.close();
        database.close();
    }
}
