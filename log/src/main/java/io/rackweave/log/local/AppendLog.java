package io.rackweave.log.local;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.DiskQueue;
import io.rackweave.chunkstore.DiskQueue.Kind;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The writes that one node holds until they are committed. One thread appends them, and one sync serves a batch.
 *
 * <p>When its disk hangs, all who wait get an error. A write that lands later all the same is one that the catalog does
 * not expect here, and is trimmed like any other.
 */
public final class AppendLog implements AutoCloseable {
    /** A write in the log. */
    public record Held(long id, long stripe) {}

    private record Entry(Segment segment, long position, LogRecords.Header header) {}

    private sealed interface Task {
        CompletableFuture<Boolean> done();
    }

    private record Write(Held write, ByteBuf bytes, CompletableFuture<Boolean> done) implements Task {}

    private record Forget(Collection<Long> ids, CompletableFuture<Boolean> done) implements Task {}

    private record Stop(CompletableFuture<Boolean> done) implements Task {}

    private static final Logger LOG = LoggerFactory.getLogger(AppendLog.class);
    /** The least that a record counts for, which bounds the index in memory too. */
    private static final int LEAST_CHARGE = 1024;

    private static final Duration LOOK_FOR_HANG_EVERY = Duration.ofMillis(250);

    private final LogDirectory directory;
    private final DiskQueue disk;
    private final ByteBufAllocator allocator;
    private final LogRoom room;
    private final Map<Long, Entry> index = new ConcurrentHashMap<>();
    private final BlockingQueue<Task> tasks = new LinkedBlockingQueue<>();
    private final AtomicBoolean damaged = new AtomicBoolean();
    private final Thread thread;
    private volatile List<Task> batch = List.of();
    private volatile boolean complete;
    private boolean closed;

    /** Replays what is there. Writers wait while the log holds {@code limitBytes}. */
    public AppendLog(Path directory, FileAccess files, ByteBufAllocator allocator, long limitBytes, Duration patience)
            throws IOException {
        this(directory, files, new DiskQueue(directory), allocator, limitBytes, patience);
    }

    /** For a log that shares its disk with others. */
    public AppendLog(
            Path directory,
            FileAccess files,
            DiskQueue disk,
            ByteBufAllocator allocator,
            long limitBytes,
            Duration patience)
            throws IOException {
        this.disk = disk;
        this.directory = new LogDirectory(directory, files);
        this.allocator = allocator;
        this.room = new LogRoom(limitBytes, patience);
        replay();
        disk.onHang(this::failAllThatWait);
        thread = Thread.ofPlatform().name("log").daemon().start(this::work);
    }

    /** Adds a queue from another log, as links, to a log that is not open. Its records that are not needed go as usual. */
    public static void adopt(Path queue, Path directory) throws IOException {
        LogDirectory.adopt(queue, directory);
    }

    private void replay() throws IOException {
        for (Segment segment : directory.reopen()) {
            segment.replay((header, position) -> {
                index.put(header.id(), new Entry(segment, position, header));
                segment.chargedBytes += charge(header.length());
            });
            room.takeRegardless(segment.chargedBytes);
        }
    }

    /** Returns once the write is durable. It borrows the bytes, and is safe to repeat. */
    public void append(long id, long stripe, ByteBuf bytes) throws IOException {
        if (!index.containsKey(id)) {
            appendAgain(id, stripe, bytes);
        }
    }

    /** Like {@link #append}, but in place of a record that cannot be read. */
    public void appendAgain(long id, long stripe, ByteBuf bytes) throws IOException {
        if (disk.isHung()) {
            throw disk.hangError();
        }
        room.take(charge(bytes.readableBytes()));
        Futures.await(enqueue(id, stripe, bytes));
    }

    /** Like {@link #append}, but never blocks: null if it would have to wait for room. */
    public @Nullable CompletableFuture<?> tryAppend(long id, long stripe, ByteBuf bytes) {
        if (index.containsKey(id)) {
            return CompletableFuture.completedFuture(true);
        }
        return room.tryTake(charge(bytes.readableBytes())) ? enqueue(id, stripe, bytes) : null;
    }

    private CompletableFuture<Boolean> enqueue(long id, long stripe, ByteBuf bytes) {
        var write = new Write(new Held(id, stripe), bytes.retainedSlice(), new CompletableFuture<>());
        if (!submit(write)) {
            fail(write, disk.isHung() ? disk.hangError() : new IOException("the log is closed"));
        }
        return write.done();
    }

    /** The caller releases the bytes. Null if the write is not here, is damaged, or its disk hangs. */
    public @Nullable ByteBuf read(long id) {
        Entry entry = index.get(id);
        if (entry == null) {
            return null;
        }
        int size = LogRecords.HEADER_BYTES + entry.header().length();
        ByteBuf record = allocator.directBuffer(size, size).writerIndex(size);
        try {
            ByteBuffer target = record.nioBuffer();
            if (!entry.segment().readIfCached(target, entry.position())) {
                disk.call(Kind.READ, () -> fill(target, entry), _ -> {}, record.retain()::release);
            }
            if (!entry.header().equals(LogRecords.check(record.nioBuffer()))) {
                throw new IOException("it fails its checksum");
            }
            return record.skipBytes(LogRecords.HEADER_BYTES);
        } catch (IOException e) {
            record.release();
            // The record stays: the fault may pass, and this may be the last copy.
            if (!disk.isHung() && !damaged.getAndSet(true) && index.containsKey(id)) {
                LOG.warn("Write {} in the log in {} cannot be read: {}", id, directory, e.getMessage());
            }
            return null;
        }
    }

    private static boolean fill(ByteBuffer target, Entry entry) throws IOException {
        entry.segment().read(target, entry.position());
        return true;
    }

    /** Whether a read has met damage since this was last asked. */
    public boolean takeDamage() {
        return damaged.getAndSet(false);
    }

    public List<Held> held() {
        return index.values().stream()
                .map(entry -> new Held(entry.header().id(), entry.header().stripe()))
                .toList();
    }

    /** Drops writes, and deletes the files that then hold none. */
    public void forget(Collection<Long> ids) throws IOException {
        var forget = new Forget(ids, new CompletableFuture<>());
        if (submit(forget)) {
            Futures.await(forget.done());
        } else if (disk.isHung()) {
            throw disk.hangError();
        }
    }

    /** Says that the log has every write that it should. Until then no file of an earlier run is deleted. */
    public void confirmComplete() throws IOException {
        complete = true;
        forget(List.of());
    }

    public boolean isEmpty() {
        return room.isUnused();
    }

    public boolean isHalfFull() {
        return room.isHalfFull();
    }

    public boolean holdsWrites() {
        return !index.isEmpty();
    }

    /** Why the log takes no more writes until the node restarts, if it does not. What it holds can still be read. */
    public Optional<String> fault() {
        return directory.fault();
    }

    public void takeOutOfService(String reason) {
        directory.takeOutOfService(reason);
    }

    /** It asks the file system, so call it through the disk's queue. */
    public boolean isDiskFull() {
        return directory.isDiskFull();
    }

    private synchronized boolean submit(Task task) {
        if (!closed && (task instanceof Stop || !disk.isHung())) {
            tasks.add(task);
            closed = task instanceof Stop;
            return true;
        }
        return false;
    }

    /** The log's thread still uses the bytes of the batch that it is stuck in, and releases those itself. */
    private synchronized void failAllThatWait() {
        batch.forEach(task -> task.done().completeExceptionally(disk.hangError()));
        var waiting = new ArrayList<Task>();
        tasks.drainTo(waiting);
        for (Task task : waiting) {
            switch (task) {
                case Write write -> fail(write, disk.hangError());
                case Forget forget -> forget.done().completeExceptionally(disk.hangError());
                case Stop stop -> tasks.add(stop);
            }
        }
    }

    private void work() {
        try {
            for (boolean stopped = false; !stopped; batch = List.of()) {
                var taken = new ArrayList<Task>();
                taken.add(tasks.take());
                tasks.drainTo(taken);
                batch = taken;
                write(taken.stream()
                        .filter(Write.class::isInstance)
                        .map(Write.class::cast)
                        .toList());
                taken.stream()
                        .filter(Forget.class::isInstance)
                        .map(Forget.class::cast)
                        .forEach(this::drop);
                stopped = taken.getLast() instanceof Stop;
            }
            DiskQueue.await(disk.cleanUp(directory::close));
        } catch (InterruptedException | IOException e) {
            LOG.warn("The log in {} did not close cleanly: {}", directory, e.toString());
        }
    }

    /** No error may end the log's thread, or every later write would wait for ever. */
    private void write(List<Write> writes) {
        if (writes.isEmpty()) {
            return;
        }
        try {
            disk.runHere(Kind.SYNC, () -> store(writes));
        } catch (IOException | RuntimeException | Error e) {
            IOException failure = e instanceof IOException known ? known : new IOException(e);
            writes.forEach(write -> fail(write, failure));
            return;
        }
        for (Write write : writes) {
            write.bytes().release();
            write.done().complete(true);
        }
    }

    private void store(List<Write> writes) throws IOException {
        var entries = new ArrayList<Entry>();
        Segment segment;
        try {
            segment = directory.segmentWithRoom(writes.stream()
                    .mapToLong(write -> charge(write.bytes().readableBytes()))
                    .sum());
            for (Write write : writes) {
                var header = new LogRecords.Header(
                        write.write().id(),
                        write.write().stripe(),
                        write.bytes().readableBytes());
                entries.add(new Entry(
                        segment,
                        segment.append(
                                header.id(), header.stripe(), write.bytes().nioBuffer()),
                        header));
            }
            segment.sync();
        } catch (IOException | RuntimeException | Error e) {
            throw directory.judge(e);
        }
        for (Entry entry : entries) {
            index.put(entry.header().id(), entry);
            segment.chargedBytes += charge(entry.header().length());
        }
    }

    private void fail(Write write, IOException failure) {
        room.give(charge(write.bytes().readableBytes()));
        write.bytes().release();
        write.done().completeExceptionally(failure);
    }

    private void drop(Forget forget) {
        // It timed out behind a hung write. By now this node may have been given one of these writes again.
        if (forget.done().isDone()) {
            return;
        }
        forget.ids().forEach(index::remove);
        try {
            Set<Segment> used = index.values().stream().map(Entry::segment).collect(Collectors.toSet());
            Predicate<Segment> needless = segment -> !used.contains(segment) && (complete || !segment.unproven);
            disk.runHere(Kind.WRITE, () -> directory.deleteIf(needless, this::deleted));
            forget.done().complete(true);
        } catch (IOException | RuntimeException | Error e) {
            forget.done().completeExceptionally(e);
        }
    }

    private void deleted(Segment segment) {
        room.give(segment.chargedBytes);
        disk.nextStep();
    }

    private static long charge(int length) {
        return Math.max(LEAST_CHARGE, LogRecords.HEADER_BYTES + length);
    }

    @Override
    public void close() {
        submit(new Stop(new CompletableFuture<>()));
        try {
            while (thread.isAlive() && !disk.isHung()) {
                thread.join(LOOK_FOR_HANG_EVERY);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
