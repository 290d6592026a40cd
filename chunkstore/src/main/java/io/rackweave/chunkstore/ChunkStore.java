package io.rackweave.chunkstore;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.function.LongPredicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The chunks on one node's disks. Thread-safe; every call may block.
 *
 * <p>A call that names a staged epoch applies it first, since only the catalog can have told the caller that epoch.
 * The store never deletes a sealed chunk by itself, however damaged.
 */
public final class ChunkStore implements AutoCloseable {
    public static final int MAX_READ_BYTES = 4 << 20;

    private static final int MAX_CACHED_READ_BYTES = 1 << 20;
    private static final int VERIFY_STEP_BYTES = 256 << 10;
    private static final Comparator<ChunkRef> BY_FILE = (a, b) -> Long.compareUnsigned(a.file(), b.file());

    private interface Action<T> {
        T run(StoredChunk stored) throws ChunkException;
    }

    private final Disks disks;
    private final ByteBufAllocator allocator;
    private final OpenChunks openChunks = new OpenChunks();
    private final Set<Long> beingWritten = ConcurrentHashMap.newKeySet();
    private final ChunkLocks locks = new ChunkLocks();
    private final ChunkDeletions deletions;

    private volatile LongPredicate retired = _ -> false;

    private ChunkStore(Disks disks, ByteBufAllocator allocator) {
        this.disks = disks;
        this.allocator = allocator;
        this.deletions = new ChunkDeletions(disks, locks, openChunks);
    }

    /**
     * Opens a disk in each directory, formatting those that are new. One that cannot be opened is reported out of
     * service.
     *
     * @throws IOException if a disk has a newer format, in which case nothing is touched
     */
    public static ChunkStore open(
            List<Path> directories, FileAccess files, ByteBufAllocator allocator, RandomGenerator random)
            throws IOException {
        return new ChunkStore(Disks.open(directories, files, random), allocator);
    }

    /** Looks at each disk, with a few system calls, and so notices one that has vanished. */
    public List<DiskReport> disks() {
        return disks.reports();
    }

    /** For a fault that something else has met on the disk of this directory. Its files are kept. */
    public void takeOutOfService(Path directory, IOException fault) {
        disks.inService().stream()
                .filter(disk -> disk.root().equals(directory.toAbsolutePath().normalize()))
                .forEach(disk -> disk.takeOutOfService(fault));
    }

    /** From now on no disk is chosen for a new chunk while its id passes the test. */
    public void passOver(LongPredicate retiredDisks) {
        retired = retiredDisks;
    }

    /** Begins a chunk. A file id that is already in use here gives {@link FileAlreadyExistsException}. */
    public ChunkWriter create(ChunkRef ref) throws IOException {
        return create(ref, 0);
    }

    /** Begins a chunk on the disk with that id, or on any if it is 0. */
    public ChunkWriter create(ChunkRef ref, long disk) throws IOException {
        if (!beingWritten.add(ref.file())) {
            throw new FileAlreadyExistsException(ref + " is already being written");
        }
        try {
            if (disks.find(ref.file()).isPresent()) {
                throw new FileAlreadyExistsException(ref + " already exists");
            }
            return new ChunkWriter(
                    disk == 0 ? disks.choose(retired) : disks.withId(disk),
                    ref,
                    allocator,
                    () -> beingWritten.remove(ref.file()));
        } catch (IOException | RuntimeException e) {
            beingWritten.remove(ref.file());
            throw e;
        }
    }

    /** Seals a sparse chunk of zeros. Safe to repeat once it has succeeded. */
    public SealedChunk createZeroed(ChunkRef ref, long length) throws IOException {
        ChunkFormat.checkLength(length);
        Optional<StoredChunk> earlier = disks.find(ref.file());
        if (earlier.isPresent() && earlier.get().is(ref) && earlier.get().length() == length) {
            return stat(ref);
        }
        try (ChunkWriter writer = create(ref)) {
            writer.appendZeros(length);
            return writer.seal();
        }
    }

    /** Reads and checks a range inside the chunk, of up to {@link #MAX_READ_BYTES}. The caller releases the result. */
    public ByteBuf read(ChunkRef ref, long offset, int length) throws ChunkException {
        if (length > MAX_READ_BYTES) {
            throw new IllegalArgumentException("a read takes at most " + MAX_READ_BYTES + " bytes, not " + length);
        }
        return atEpoch(ref, stored -> {
            try (OpenChunk chunk = openChunks.open(stored)) {
                return chunk.read(offset, length, allocator);
            }
        });
    }

    /** Like {@link #read}, but never blocks. Null unless the bytes are sound and in memory. */
    @Nullable
    ByteBuf readIfCached(ChunkRef ref, long offset, int length) {
        Lock lock = locks.of(ref.file()).readLock();
        // A bare tryLock would overtake a writer, and a stream of reads could starve it.
        if (length > MAX_CACHED_READ_BYTES || locks.of(ref.file()).hasQueuedThreads() || !lock.tryLock()) {
            return null;
        }
        try (OpenChunk chunk = openChunks.ifOpen(ref.file())) {
            boolean usable = chunk != null
                    && chunk.stored().is(ref)
                    && chunk.stored().disk().inService();
            return chunk != null && usable ? chunk.readIfCached(offset, length, allocator) : null;
        } finally {
            lock.unlock();
        }
    }

    /** The chunk in this file, at whichever epoch it has. */
    public Optional<ChunkRef> find(long file) throws ChunkException {
        return disks.find(file).map(StoredChunk::ref);
    }

    /** Checks that the chunk is at that epoch and that its file is there with the right size. Reads none of it. */
    public SealedChunk stat(ChunkRef ref) throws ChunkException {
        return atEpoch(ref, stored -> {
            try (FileAccess.OpenFile file = stored.open(FileAccess.Mode.READ)) {
                stored.checkSize(file);
            } catch (IOException e) {
                throw stored.disk().unreadable(ref, e);
            }
            return stored.sealed();
        });
    }

    /** Reads and checks the file's footer and checksum table afresh, since a cached table would hide damage. */
    public SealedChunk reopen(ChunkRef ref) throws ChunkException {
        return atEpoch(ref, stored -> {
            openChunks.forget(ref.file());
            openChunks.open(stored).close();
            return stored.sealed();
        });
    }

    /** Reads and checks every byte of the chunk's file. */
    public SealedChunk verify(ChunkRef ref) throws ChunkException {
        SealedChunk sealed = reopen(ref);
        for (long offset = 0; offset < sealed.length(); offset += VERIFY_STEP_BYTES) {
            read(ref, offset, (int) Math.min(VERIFY_STEP_BYTES, sealed.length() - offset))
                    .release();
        }
        return sealed;
    }

    /**
     * Durably records what XORing the deltas into the chunk gives, and changes nothing that a reader sees. Safe to
     * repeat with the same deltas. Stagings under other epochs stay until one is applied.
     *
     * @return the chunk's checksum at the new epoch
     */
    public int stage(ChunkRef ref, long newEpoch, List<Delta> deltas) throws ChunkException {
        if (newEpoch == ref.epoch()) {
            throw new IllegalArgumentException(ref + " cannot be staged under its own epoch");
        }
        return atEpoch(ref, stored -> {
            try (OpenChunk chunk = openChunks.open(stored)) {
                return ChunkUpdates.stage(chunk, newEpoch, deltas);
            }
        });
    }

    /** Brings the chunk to the staged epoch that the ref names, and drops its other stagings. Safe to repeat. */
    public void apply(ChunkRef ref) throws ChunkException {
        Lock lock = locks.of(ref.file()).writeLock();
        lock.lock();
        try {
            StoredChunk stored = disks.require(ref);
            if (!stored.is(ref)) {
                openChunks.forget(ref.file());
                ChunkUpdates.apply(stored, ref.epoch());
            }
        } finally {
            lock.unlock();
        }
    }

    /** Drops a staging that can no longer win. One that has begun to be applied has won, and is finished instead. */
    public void discard(Staging staging) throws ChunkException {
        long file = staging.base().file();
        Lock lock = locks.of(file).writeLock();
        lock.lock();
        try {
            StoredChunk stored = disks.find(file).orElse(null);
            if (stored == null) {
                return;
            }
            if (stored.entry().getEpoch() == staging.newEpoch()) {
                apply(stored.ref());
            } else {
                stored.disk().runSlow(() -> stored.disk().index().discard(file, staging.newEpoch()));
            }
        } finally {
            lock.unlock();
        }
    }

    /** A page of stagings. Like the other pages, it follows {@code after} (null at first) and is short at the end. */
    public List<Staging> stagings(@Nullable Staging after, int limit) throws ChunkException {
        Comparator<Staging> order =
                Comparator.comparing(Staging::base, BY_FILE).thenComparing(Staging::newEpoch, Long::compareUnsigned);
        return disks.page(index -> index.stagings(after, limit), order, limit);
    }

    /** A page of all chunks on the disks in service, by file id. */
    public List<ChunkRef> chunks(@Nullable ChunkRef after, int limit) throws ChunkException {
        return disks.page(index -> index.page(IndexKeys.CHUNK, after, limit), BY_FILE, limit);
    }

    /** A page of the chunks that the catalog is not yet known to hold, by file id. */
    public List<ChunkRef> unconfirmed(@Nullable ChunkRef after, int limit) throws ChunkException {
        return disks.page(index -> index.page(IndexKeys.UNCONFIRMED, after, limit), BY_FILE, limit);
    }

    /** Notes that the catalog holds these chunks. Unknown files are ignored. */
    public void confirm(Collection<Long> files) throws ChunkException {
        for (Disk disk : disks.inService()) {
            disk.runSlow(() -> disk.index().confirm(files));
        }
    }

    /** Durably deletes chunks with their stagings. Files that are on no disk in service are ignored. */
    public void delete(Collection<Long> files) throws ChunkException {
        deletions.delete(files);
    }

    /** Runs an action while the chunk is at the ref's epoch and cannot change. */
    private <T> T atEpoch(ChunkRef ref, Action<T> action) throws ChunkException {
        Lock lock = locks.of(ref.file()).readLock();
        while (true) {
            lock.lock();
            try {
                StoredChunk cached = openChunks.peek(ref.file());
                StoredChunk stored = cached != null && cached.is(ref) ? cached : disks.require(ref);
                stored.disk().requireInService();
                if (stored.is(ref)) {
                    return action.run(stored);
                }
            } catch (ChunkException e) {
                // The next call should see the disk as it is then, not through a file that was opened before.
                openChunks.forget(ref.file());
                throw e;
            } finally {
                lock.unlock();
            }
            // Either this fails, or it uses up the staging, so the loop runs at most twice more.
            apply(ref);
        }
    }

    @Override
    public void close() {
        disks.close();
        openChunks.close();
    }
}
