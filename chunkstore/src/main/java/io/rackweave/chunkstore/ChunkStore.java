package io.rackweave.chunkstore;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.DiskQueue.Kind;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The chunks on one node's disks. Thread-safe. A call waits while its work runs on the disk's own threads,
 * and fails with {@code DISK_FAILED} if the disk hangs; see {@link DiskQueue}.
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
    private final SlowFailures slowFailures = new SlowFailures();
    private final Set<Long> beingWritten = ConcurrentHashMap.newKeySet();
    private final ChunkDeletions deletions;

    private volatile LongPredicate retired = _ -> false;

    private ChunkStore(Disks disks, ByteBufAllocator allocator) {
        this.disks = disks;
        this.allocator = allocator;
        this.deletions = new ChunkDeletions(disks, openChunks);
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
        disks.look().join();
        return disks.reports();
    }

    /** Like {@link #disks()}, but a disk that has not answered within the timeout is described as it last was. */
    public List<DiskReport> disks(Duration timeout) {
        try {
            var _ = Futures.awaitAtMost(disks.look(), timeout);
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
        return disks.reports();
    }

    /** From now on each disk is probed with a small write while it is idle, so that a hang shows without requests. */
    public void keepProbing() {
        disks.keepProbing();
    }

    /** For whatever else uses the disk of this directory, so that all meet a hang once and together. */
    public DiskQueue queueOf(Path directory) {
        return disks.slotOf(directory).queue();
    }

    /** For a fault that something else has met on the disk of this directory. Its files are kept. */
    public void takeOutOfService(Path directory, IOException fault) {
        disks.opened().stream()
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
            return ChunkWriter.create(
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
        Action<ByteBuf> read = stored -> {
            try (OpenChunk chunk = openChunks.open(stored)) {
                return chunk.read(offset, length, allocator);
            }
        };
        return atEpoch(ref, Kind.READ, unlessSlowToFail(read), ByteBuf::release);
    }

    /** Like {@link #read} for whole blocks, but it names those that are bad and returns the rest. */
    public CheckedBlocks salvage(ChunkRef ref, long offset, int length) throws ChunkException {
        return atEpoch(
                ref, Kind.READ, stored -> DamagedFile.salvage(stored, offset, length, allocator), CheckedBlocks::close);
    }

    /** Like {@link #read}, but never blocks. Null unless the bytes are sound and in memory. */
    @Nullable
    ByteBuf readIfCached(ChunkRef ref, long offset, int length) {
        StoredChunk known = openChunks.peek(ref.file());
        if (known == null || length > MAX_CACHED_READ_BYTES || !known.disk().inService()) {
            return null;
        }
        ReentrantReadWriteLock lock = known.disk().locks().of(ref.file());
        // A bare tryLock would overtake a writer, and a stream of reads could starve it.
        if (lock.hasQueuedThreads() || !lock.readLock().tryLock()) {
            return null;
        }
        try (OpenChunk chunk = openChunks.ifOpen(ref.file())) {
            return chunk != null && chunk.stored().is(ref) ? chunk.readIfCached(offset, length, allocator) : null;
        } finally {
            lock.readLock().unlock();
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
        Action<SealedChunk> reopen = stored -> {
            openChunks.forget(ref.file());
            openChunks.open(stored).close();
            return stored.sealed();
        };
        return atEpoch(ref, unlessSlowToFail(reopen));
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
        // The call may outlive this one, and the caller's buffers with it.
        List<Delta> copies = deltas.stream()
                .map(delta -> new Delta(delta.offset(), Unpooled.wrappedBuffer(ByteBufUtil.getBytes(delta.bytes()))))
                .toList();
        Action<Integer> stage = stored -> {
            try (OpenChunk chunk = openChunks.open(stored)) {
                return ChunkUpdates.stage(chunk, newEpoch, copies);
            }
        };
        return atEpoch(ref, Kind.SYNC, unlessSlowToFail(stage), _ -> {});
    }

    /** Brings the chunk to the staged epoch that the ref names, and drops its other stagings. Safe to repeat. */
    public void apply(ChunkRef ref) throws ChunkException {
        Disk disk = holderOf(ref);
        change(disk, ref.file(), Kind.SYNC, () -> apply(disk.require(ref), ref));
    }

    private void apply(StoredChunk stored, ChunkRef ref) throws ChunkException {
        if (!stored.is(ref)) {
            openChunks.forget(ref.file());
            ChunkUpdates.apply(stored, ref.epoch());
        }
    }

    /** Drops a staging that can no longer win. One that has begun to be applied has won, and is finished instead. */
    public void discard(Staging staging) throws ChunkException {
        long file = staging.base().file();
        Disk disk = disks.find(file).map(StoredChunk::disk).orElse(null);
        if (disk == null) {
            return;
        }
        change(disk, file, Kind.WRITE, () -> {
            StoredChunk stored = disk.find(file).orElse(null);
            if (stored != null && stored.entry().getEpoch() == staging.newEpoch()) {
                apply(stored, stored.ref());
            } else {
                disk.index().discard(file, staging.newEpoch());
            }
        });
    }

    /** The disk's thread holds the lock, and not the caller, so a change that outlives its caller is not seen half done. */
    private static void change(Disk disk, long file, Kind kind, Disk.Work work) throws ChunkException {
        disk.call(kind, () -> {
            Lock lock = disk.locks().of(file).writeLock();
            lock.lock();
            try {
                disk.run(work);
                return true;
            } finally {
                lock.unlock();
            }
        });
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
        List<Long> own = List.copyOf(files);
        disks.changeEach(disk -> disk.index().confirm(own));
    }

    /** Durably deletes chunks with their stagings. Files that are on no disk in service are ignored. */
    public void delete(Collection<Long> files) throws ChunkException {
        deletions.delete(files);
    }

    private Disk holderOf(ChunkRef ref) throws ChunkException {
        StoredChunk cached = openChunks.peek(ref.file());
        return cached != null ? cached.disk() : disks.holderOf(ref);
    }

    /** Salvaging goes without this, since it is the last resort. */
    private <T> Action<T> unlessSlowToFail(Action<T> action) {
        return stored -> {
            slowFailures.repeat(stored);
            try {
                return action.run(stored);
            } catch (ChunkException e) {
                slowFailures.note(stored, e);
                throw e;
            }
        };
    }

    private <T> T atEpoch(ChunkRef ref, Action<T> action) throws ChunkException {
        return atEpoch(ref, Kind.READ, action, _ -> {});
    }

    /** Runs an action on the chunk's disk, while the chunk is at the ref's epoch and cannot change. */
    private <T> T atEpoch(ChunkRef ref, Kind kind, Action<T> action, Consumer<T> unwanted) throws ChunkException {
        while (true) {
            try {
                Disk disk = holderOf(ref);
                Optional<T> result =
                        disk.call(kind, () -> ifAtEpoch(disk, ref, action), late -> late.ifPresent(unwanted), () -> {});
                if (result.isPresent()) {
                    return result.get();
                }
            } catch (ChunkException e) {
                // The next call should see the disk as it is then, not through a file that was opened before.
                openChunks.forget(ref.file());
                throw e;
            }
            // Either this fails, or it uses up the staging, so the loop runs at most twice more.
            apply(ref);
        }
    }

    private <T> Optional<T> ifAtEpoch(Disk disk, ChunkRef ref, Action<T> action) throws ChunkException {
        Lock lock = disk.locks().of(ref.file()).readLock();
        lock.lock();
        try {
            StoredChunk cached = openChunks.peek(ref.file());
            StoredChunk stored = cached != null && cached.is(ref) ? cached : disk.require(ref);
            if (stored.is(ref)) {
                return Optional.of(action.run(stored));
            }
            return Optional.empty();
        } finally {
            lock.unlock();
        }
    }

    @Override
    public void close() {
        openChunks.close();
        disks.close();
    }
}
