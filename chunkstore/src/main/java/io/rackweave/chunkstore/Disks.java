package io.rackweave.chunkstore;

import io.rackweave.chunkstore.ChunkException.Reason;
import io.rackweave.chunkstore.DiskQueue.Kind;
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
import java.util.concurrent.CompletableFuture;
import java.util.function.LongPredicate;
import java.util.random.RandomGenerator;

/** A node's disks: which one takes a new chunk, and which one has an old one. */
final class Disks implements AutoCloseable {
    interface DiskChange {
        void applyTo(Disk disk) throws IOException;
    }

    private interface DiskQuery<T> {
        T run(Disk disk) throws IOException;
    }

    interface IndexQuery<T> {
        List<T> run(ChunkIndex index) throws IOException;
    }

    private final List<DiskSlot> slots;
    private final RandomGenerator random;

    private Disks(List<DiskSlot> slots, RandomGenerator random) {
        this.slots = slots;
        this.random = random;
    }

    static Disks open(List<Path> directories, FileAccess files, RandomGenerator random) throws IOException {
        List<Path> roots = directories.stream()
                .map(path -> path.toAbsolutePath().normalize())
                .toList();
        if (roots.isEmpty() || Set.copyOf(roots).size() < roots.size()) {
            throw new IllegalArgumentException("a store needs one or more distinct directories, not " + roots);
        }
        DiskErrors.load();
        var disks =
                new Disks(roots.stream().map(root -> new DiskSlot(root, files)).toList(), random);
        // Every identity is read before any disk is touched, so that a refusal changes nothing.
        Map<DiskSlot, OptionalLong> ids = disks.identify();
        RocksLibrary.load();
        ids.forEach((slot, id) -> slot.open(id, random));
        return disks;
    }

    private Map<DiskSlot, OptionalLong> identify() throws IOException {
        Map<DiskSlot, OptionalLong> ids = new LinkedHashMap<>();
        for (DiskSlot slot : slots) {
            OptionalLong id;
            try {
                id = DiskIdentity.read(slot.root());
            } catch (DiskIdentity.NewerFormatException e) {
                throw e;
            } catch (IOException e) {
                slot.setAside(0, e);
                continue;
            }
            if (id.isPresent() && ids.containsValue(id)) {
                throw new IOException(
                        slot.root() + " is a copy of another disk of this node, or a link to it. List each disk once.");
            }
            ids.put(slot, id);
        }
        return ids;
    }

    DiskSlot slotOf(Path directory) {
        return slots.stream()
                .filter(slot -> slot.root().equals(directory.toAbsolutePath().normalize()))
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException(directory + " is not a disk of this store"));
    }

    void keepProbing() {
        slots.forEach(slot -> slot.queue().keepProbing());
    }

    /** Completes, and never fails, once each disk has been looked at or found to hang. */
    CompletableFuture<?> look() {
        return whenAllEnd(slots.stream().map(DiskSlot::look).toList());
    }

    private static CompletableFuture<?> whenAllEnd(List<? extends CompletableFuture<?>> calls) {
        return CompletableFuture.allOf(calls.toArray(CompletableFuture<?>[]::new))
                .handle((_, _) -> true);
    }

    List<DiskReport> reports() {
        return slots.stream().map(DiskSlot::report).toList();
    }

    List<Disk> opened() {
        List<Disk> opened = new ArrayList<>();
        for (DiskSlot slot : slots) {
            Disk disk = slot.disk();
            if (disk != null) {
                opened.add(disk);
            }
        }
        return opened;
    }

    List<Disk> inService() {
        return opened().stream().filter(Disk::inService).toList();
    }

    /** A disk at random, weighted by free space. If all are full, the one returned refuses the write. */
    Disk choose(LongPredicate retired) throws ChunkException {
        if (slots.size() > 1) {
            var _ = onEach(Kind.LOOKUP, Disk::measureFreeBytes);
        }
        List<Disk> candidates =
                inService().stream().filter(disk -> !retired.test(disk.id())).toList();
        if (candidates.isEmpty()) {
            throw new ChunkException(Reason.DISK_FAILED, "no disk is in service");
        }
        Disk chosen = candidates.getFirst();
        long total = 0;
        for (Disk disk : candidates) {
            long free = disk.freeBytes();
            total += free;
            if (candidates.size() > 1 && free > 0 && draw(total) < free) {
                chosen = disk;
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

    /** Asks all disks in service at once. One that goes out of service meanwhile is left out of the answers. */
    private <T> List<T> onEach(Kind kind, DiskQuery<T> query) throws ChunkException {
        return answers(startOn(inService(), kind, query));
    }

    /** Changes all disks in service at once, and fails if any could not be changed. */
    void changeEach(DiskChange change) throws ChunkException {
        Map<Disk, CompletableFuture<Boolean>> calls = startOn(inService(), Kind.WRITE, disk -> {
            disk.run(() -> change.applyTo(disk));
            return true;
        });
        whenAllEnd(List.copyOf(calls.values())).join();
        for (var call : calls.entrySet()) {
            call.getKey().await(call.getValue());
        }
    }

    private static <T> Map<Disk, CompletableFuture<T>> startOn(List<Disk> disks, Kind kind, DiskQuery<T> query) {
        Map<Disk, CompletableFuture<T>> calls = new LinkedHashMap<>();
        disks.forEach(disk -> calls.put(disk, disk.start(kind, () -> query.run(disk))));
        return calls;
    }

    private static <T> List<T> answers(Map<Disk, CompletableFuture<T>> calls) throws ChunkException {
        whenAllEnd(List.copyOf(calls.values())).join();
        List<T> answers = new ArrayList<>();
        for (var call : calls.entrySet()) {
            try {
                answers.add(call.getKey().await(call.getValue()));
            } catch (ChunkException e) {
                if (call.getKey().inService()) {
                    throw e;
                }
            }
        }
        return answers;
    }

    Optional<StoredChunk> find(long file) throws ChunkException {
        return search(file).stream().flatMap(Optional::stream).findAny();
    }

    /** Only the answer of the disk that has the file, without waiting for the others. If none has it, all answers. */
    private List<Optional<StoredChunk>> search(long file) throws ChunkException {
        Map<Disk, CompletableFuture<Optional<StoredChunk>>> calls =
                startOn(inService(), Kind.LOOKUP, disk -> disk.find(file));
        var found = new CompletableFuture<Optional<StoredChunk>>();
        var _ = whenAllEnd(calls.values().stream()
                        .map(call -> call.thenAccept(
                                answer -> answer.ifPresent(chunk -> found.complete(Optional.of(chunk)))))
                        .toList())
                .thenRun(() -> found.complete(Optional.empty()));
        Optional<StoredChunk> first = found.join();
        return first.isPresent() ? List.of(first) : answers(calls);
    }

    /** The only disk that can have the chunk. A chunk counts as missing only if every disk has said so. */
    Disk holderOf(ChunkRef ref) throws ChunkException {
        Disk sole = slots.size() == 1 ? slots.getFirst().disk() : null;
        if (sole != null) {
            return sole;
        }
        List<Optional<StoredChunk>> answers = search(ref.file());
        return answers.stream()
                .flatMap(Optional::stream)
                .findAny()
                .orElseThrow(() -> answers.size() == slots.size()
                        ? new ChunkException(Reason.MISSING, ref + " is not here")
                        : new ChunkException(Reason.DISK_FAILED, ref + " is on no disk that is in service"))
                .disk();
    }

    /** Merges one page from each disk into the first {@code limit} of all. */
    <T> List<T> page(IndexQuery<T> query, Comparator<T> order, int limit) throws ChunkException {
        if (limit < 1) {
            throw new IllegalArgumentException("a page holds at least one item, not " + limit);
        }
        return onEach(Kind.LOOKUP, disk -> query.run(disk.index())).stream()
                .flatMap(List::stream)
                .sorted(order)
                .limit(limit)
                .toList();
    }

    @Override
    public void close() {
        slots.forEach(DiskSlot::close);
    }
}
