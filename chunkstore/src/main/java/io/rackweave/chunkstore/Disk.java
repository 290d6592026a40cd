package io.rackweave.chunkstore;

import io.rackweave.chunkstore.ChunkException.Reason;
import io.rackweave.chunkstore.DiskQueue.Kind;
import io.rackweave.chunkstore.DiskQueue.Query;
import io.rackweave.chunkstore.DiskReport.State;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One directory of chunks: whether it is in service, how much room it has, and what its errors mean.
 *
 * <p>Any thread may use {@link #call} and {@link #start}. The files and the index are touched only from inside those.
 */
final class Disk implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Disk.class);
    private static final String INDEX = "index";
    private static final String DATA = "data";
    private static final String PROBE = "probe";
    private static final int PROBE_BYTES = 512;
    private static final long BYTES_BETWEEN_SPACE_CHECKS = 4L << 20;

    interface Work {
        void run() throws IOException;
    }

    private final Path root;
    private final long id;
    private final FileAccess files;
    private final IndexDatabase database;
    private final ChunkIndex index;
    private final ChunkDirectories directories;
    private final DiskQueue queue;
    private final ChunkLocks locks = new ChunkLocks();
    private final AtomicReference<@Nullable String> fault = new AtomicReference<>();
    private final Semaphore gatheringWriters = new Semaphore(WriteRuns.MOST_GATHERING);
    private final AtomicLong allowanceBytes = new AtomicLong();
    private volatile long freeBytes;

    private Disk(Path root, long id, FileAccess files, DiskQueue queue, IndexDatabase database) throws IOException {
        this.queue = queue;
        this.root = root;
        this.id = id;
        this.files = files;
        this.database = database;
        this.index = new ChunkIndex(database);
        this.directories = new ChunkDirectories(root.resolve(DATA), files, index);
    }

    /** Opens a disk that has an identity. A new index would make every chunk look like a leftover, so none is made. */
    static Disk open(Path root, long id, FileAccess files, DiskQueue queue) throws IOException {
        requireParts(root);
        return over(new IndexDatabase(root.resolve(INDEX), false), root, id, files, queue);
    }

    static Disk format(Path root, long id, FileAccess files, DiskQueue queue) throws IOException {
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
        return over(database, root, id, files, queue);
    }

    private static Disk over(IndexDatabase database, Path root, long id, FileAccess files, DiskQueue queue)
            throws IOException {
        try {
            var disk = new Disk(root, id, files, queue, database);
            disk.measureFreeBytes();
            queue.probeWith(() -> disk.run(disk::writeProbe));
            return disk;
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

    DiskQueue queue() {
        return queue;
    }

    /** Each disk has its own, so that a call that is stuck with a lock holds up no other disk. */
    ChunkLocks locks() {
        return locks;
    }

    boolean inService() {
        return !isBroken() && !queue.isHung();
    }

    private boolean isBroken() {
        return fault.get() != null;
    }

    /** Brings {@link #report} up to date, and reopens the index if it waits for that. */
    CompletableFuture<?> look() {
        return start(database.stall() == null ? Kind.LOOKUP : Kind.WRITE, () -> {
            noticeVanishedParts();
            allowanceBytes.accumulateAndGet(measureFreeBytes(), Math::min);
            database.resumeIfPossible();
            return true;
        });
    }

    DiskReport report() {
        long used = index.usedBytes();
        IOException stall = database.stall();
        if (isBroken()) {
            return new DiskReport(id, root, used, 0, fault.get(), State.BROKEN);
        }
        if (queue.isHung()) {
            return new DiskReport(id, root, used, 0, DiskQueue.HUNG, State.AWAY);
        }
        if (stall != null) {
            String why = "its index cannot be written, and reopens by itself once it can: " + stall.getMessage();
            return new DiskReport(id, root, used, 0, why, State.READ_ONLY);
        }
        return new DiskReport(id, root, used, freeBytes, null, State.SOUND);
    }

    /** As last measured. */
    long freeBytes() {
        return database.stall() == null ? freeBytes : 0;
    }

    /** The reserve keeps room for the index and for applying stagings, so that deletes work on a full disk. */
    long measureFreeBytes() {
        FileAccess.Space space = files.space(root);
        long free = Math.max(0, space.usableBytes() - space.reserveBytes());
        freeBytes = free;
        return free;
    }

    /** Refuses a write that would eat into the reserve. Any thread may call it. */
    void claimSpace(long bytes) throws ChunkException {
        if (allowanceBytes.addAndGet(-bytes) >= 0) {
            return;
        }
        call(Kind.LOOKUP, () -> {
            long left = measureFreeBytes() - bytes;
            allowanceBytes.set(Math.clamp(left, 0, BYTES_BETWEEN_SPACE_CHECKS));
            if (left < 0) {
                noticeVanishedParts();
                requireUnbroken();
                throw full(null);
            }
            return true;
        });
    }

    /** The chunk in that file, at whichever epoch it has. */
    Optional<StoredChunk> find(long file) throws ChunkException {
        return get(() -> index.find(file)).map(entry -> new StoredChunk(this, file, entry));
    }

    /** The chunk at whichever epoch it has. */
    StoredChunk require(ChunkRef ref) throws ChunkException {
        StoredChunk found =
                find(ref.file()).orElseThrow(() -> new ChunkException(Reason.MISSING, ref + " is not here"));
        if (!found.ref().withEpoch(ref.epoch()).equals(ref)) {
            throw new ChunkException(Reason.MISSING, ref + " is not here: that file holds " + found.ref());
        }
        return found;
    }

    <T> T call(Kind kind, Query<T> query) throws ChunkException {
        return call(kind, query, _ -> {}, () -> {});
    }

    /** {@link #get} on one of the disk's threads. See {@link DiskQueue#call}. */
    <T> T call(Kind kind, Query<T> query, Consumer<T> unwanted, Runnable release) throws ChunkException {
        try {
            return queue.call(kind, () -> get(query), unwanted, release);
        } catch (IOException e) {
            throw e instanceof ChunkException known ? known : failed(e);
        }
    }

    <T> CompletableFuture<T> start(Kind kind, Query<T> query) {
        return queue.start(kind, () -> get(query));
    }

    <T> T await(CompletableFuture<T> started) throws ChunkException {
        try {
            return DiskQueue.await(started);
        } catch (IOException e) {
            throw e instanceof ChunkException known ? known : failed(e);
        }
    }

    /** Runs a write or an index call. An I/O error takes the disk out of service, unless it is one that passes. */
    <T> T get(Query<T> query) throws ChunkException {
        requireUnbroken();
        try {
            return query.run();
        } catch (IOException e) {
            throw judge(e);
        }
    }

    /** Like {@link #get}, for work that may sync. */
    void run(Work work) throws ChunkException {
        get(() -> {
            work.run();
            return true;
        });
        // Linux reports a lost write to only one of several syncs, so success counts only if none has failed.
        requireUnbroken();
    }

    private void writeProbe() throws IOException {
        Path path = root.resolve(PROBE);
        try (var file = files.open(path, Files.exists(path) ? FileAccess.Mode.OVERWRITE : FileAccess.Mode.CREATE)) {
            file.write(ByteBuffer.allocate(PROBE_BYTES), 0);
            file.sync();
        }
    }

    /** What an error on opening or reading a chunk's file means. One bad sector does not condemn the disk. */
    ChunkException unreadable(ChunkRef ref, IOException error) {
        if (error instanceof ChunkException known) {
            return known;
        }
        noticeVanishedParts();
        if (isBroken() || DiskErrors.isOutOfResources(error)) {
            return failed(error);
        }
        return error instanceof NoSuchFileException
                ? new ChunkException(Reason.MISSING, ref + " has lost its file " + error.getMessage(), error)
                : new ChunkException(Reason.CORRUPT, ref + " cannot be read from " + root + ": " + error, error);
    }

    private void requireUnbroken() throws ChunkException {
        if (isBroken()) {
            throw failed(null);
        }
    }

    private ChunkException judge(IOException error) {
        if (error instanceof ChunkException known) {
            return known;
        }
        noticeVanishedParts();
        if (!isBroken()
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
    private void noticeVanishedParts() {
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
        String why = isBroken() ? "is out of service: " + fault.get() : "failed: " + cause;
        return new ChunkException(Reason.DISK_FAILED, "disk " + root + " " + why, cause);
    }

    @Override
    public void close() {
        fault.compareAndSet(null, "the store is closed");
        try {
            DiskQueue.await(queue.cleanUp(database::close));
        } catch (IOException e) {
            LOG.warn("The index in {} was not closed, and will replay its log: {}", root, e.getMessage());
        }
    }
}
