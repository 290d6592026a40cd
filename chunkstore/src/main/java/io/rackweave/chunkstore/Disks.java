package io.rackweave.chunkstore;

import io.rackweave.chunkstore.ChunkException.Reason;
import io.rackweave.chunkstore.proto.IndexEntry;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongPredicate;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/** A node's disks: which one takes a new chunk, and which one has an old one. */
final class Disks implements AutoCloseable {
    interface IndexQuery<T> {
        List<T> run(ChunkIndex index) throws IOException;
    }

    private static final long ROOM_TO_OPEN_BYTES = 4 << 20;

    private final List<Disk> opened = new CopyOnWriteArrayList<>();
    private final List<DiskReport> unopened = new CopyOnWriteArrayList<>();
    private final Lock opening = new ReentrantLock();
    private final FileAccess files;
    private final RandomGenerator random;
    private boolean closed;

    private Disks(FileAccess files, RandomGenerator random) {
        this.files = files;
        this.random = random;
    }

    static Disks open(List<Path> directories, FileAccess files, RandomGenerator random) throws IOException {
        List<Path> roots = directories.stream()
                .map(path -> path.toAbsolutePath().normalize())
                .toList();
        if (roots.isEmpty() || Set.copyOf(roots).size() < roots.size()) {
            throw new IllegalArgumentException("a store needs one or more distinct directories, not " + roots);
        }
        var disks = new Disks(files, random);
        // Every identity is read before any disk is touched, so that a refusal changes nothing.
        Map<Path, OptionalLong> ids = disks.identify(roots);
        RocksLibrary.load();
        ids.forEach(disks::add);
        return disks;
    }

    private void add(Path root, OptionalLong id) {
        try {
            opened.add(
                    id.isPresent()
                            ? Disk.open(root, id.getAsLong(), files)
                            : Disk.format(root, random.nextLong(), files));
        } catch (IOException e) {
            if (id.isPresent() && DiskErrors.isOutOfSpace(e)) {
                unopened.add(new DiskReport(id.getAsLong(), root, 0, 0, DiskReport.WAITS_FOR_ROOM));
            } else {
                setAside(root, id.orElse(0), e);
            }
        }
    }

    /** Opening the index writes to it. */
    private void openThoseWithRoom() {
        opening.lock();
        try {
            for (DiskReport waiting : List.copyOf(unopened)) {
                if (!closed
                        && !waiting.isBroken()
                        && files.space(waiting.directory()).usableBytes() > ROOM_TO_OPEN_BYTES) {
                    add(waiting.directory(), OptionalLong.of(waiting.id()));
                    unopened.remove(waiting);
                }
            }
        } finally {
            opening.unlock();
        }
    }

    private Map<Path, OptionalLong> identify(List<Path> roots) throws IOException {
        Map<Path, OptionalLong> ids = new LinkedHashMap<>();
        for (Path root : roots) {
            OptionalLong id;
            try {
                id = DiskIdentity.read(root);
            } catch (DiskIdentity.NewerFormatException e) {
                throw e;
            } catch (IOException e) {
                setAside(root, 0, e);
                continue;
            }
            if (id.isPresent() && ids.containsValue(id)) {
                throw new IOException(
                        root + " is a copy of another disk of this node, or a link to it. List each disk once.");
            }
            ids.put(root, id);
        }
        return ids;
    }

    private void setAside(Path root, long id, IOException error) {
        Disk.logFault(root, error);
        unopened.add(new DiskReport(id, root, 0, 0, error.toString()));
    }

    List<DiskReport> reports() {
        openThoseWithRoom();
        return Stream.concat(opened.stream().map(Disk::report), unopened.stream())
                .toList();
    }

    List<Disk> inService() {
        return opened.stream().filter(Disk::inService).toList();
    }

    /** A disk at random, weighted by free space. If all are full, the one returned refuses the write. */
    Disk choose(LongPredicate retired) throws ChunkException {
        List<Disk> candidates =
                inService().stream().filter(disk -> !retired.test(disk.id())).toList();
        if (candidates.isEmpty()) {
            throw new ChunkException(Reason.DISK_FAILED, "no disk is in service");
        }
        Disk chosen = candidates.getFirst();
        if (candidates.size() > 1) {
            long total = 0;
            for (Disk disk : candidates) {
                long free = disk.freeBytes();
                total += free;
                if (free > 0 && draw(total) < free) {
                    chosen = disk;
                }
            }
        }
        return chosen;
    }

    Disk withId(long id) throws ChunkException {
        return inService().stream()
                .filter(disk -> disk.id() == id)
                .findAny()
                .orElseThrow(
                        () -> new ChunkException(Reason.DISK_FAILED, "disk %016x is not in service".formatted(id)));
    }

    private synchronized long draw(long bound) {
        return random.nextLong(bound);
    }

    Optional<StoredChunk> find(long file) throws ChunkException {
        for (Disk disk : inService()) {
            Optional<IndexEntry> entry = disk.get(() -> disk.index().find(file));
            if (entry.isPresent()) {
                return Optional.of(new StoredChunk(disk, file, entry.get()));
            }
        }
        return Optional.empty();
    }

    /** The chunk at whichever epoch it has. */
    StoredChunk require(ChunkRef ref) throws ChunkException {
        Optional<StoredChunk> found = find(ref.file());
        if (found.isEmpty()) {
            throw unopened.isEmpty() && inService().size() == opened.size()
                    ? new ChunkException(Reason.MISSING, ref + " is not here")
                    : new ChunkException(Reason.DISK_FAILED, ref + " is on no disk that is in service");
        }
        if (!found.get().ref().withEpoch(ref.epoch()).equals(ref)) {
            throw new ChunkException(
                    Reason.MISSING,
                    ref + " is not here: that file holds " + found.get().ref());
        }
        return found.get();
    }

    /** Merges one page from each disk into the first {@code limit} of all. */
    <T> List<T> page(IndexQuery<T> query, Comparator<T> order, int limit) throws ChunkException {
        if (limit < 1) {
            throw new IllegalArgumentException("a page holds at least one item, not " + limit);
        }
        List<T> merged = new ArrayList<>();
        for (Disk disk : inService()) {
            merged.addAll(disk.get(() -> query.run(disk.index())));
        }
        return merged.stream().sorted(order).limit(limit).toList();
    }

    @Override
    public void close() {
        opening.lock();
        try {
            closed = true;
            opened.forEach(Disk::close);
        } finally {
            opening.unlock();
        }
    }
}
