package io.rackweave.log.local;

import static java.util.Objects.requireNonNull;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One queue of the log. It is appended to until it is full or the node stops, and deleted whole. */
final class Segment {
    private static final String QUEUE_SUFFIX = ".cq4";

    private final Path directory;
    private final FileAccess files;
    // A cached read uses the file's bare descriptor, which must not be closed and reused under it.
    private final ReadWriteLock closing = new ReentrantReadWriteLock();
    private boolean closed;
    private @Nullable QueueWriter writer;
    private volatile FileAccess.@Nullable OpenFile file;

    /** What the records count against the log's limit. Only the log's own thread changes it. */
    long chargedBytes;

    /** From an earlier run, and so perhaps holding needed records that its replay could not get at. */
    boolean unproven;

    private Segment(Path directory, FileAccess files) {
        this.directory = directory;
        this.files = files;
    }

    static Segment create(Path directory, FileAccess files, long bytes) throws IOException {
        Files.createDirectory(directory);
        var segment = new Segment(directory, files);
        try {
            segment.writer = new QueueWriter(directory, files, bytes);
        } catch (IOException | RuntimeException | Error e) {
            try {
                segment.delete();
            } catch (IOException alsoFailed) {
                e.addSuppressed(alsoFailed);
            }
            throw e;
        }
        return segment;
    }

    static Segment reopen(Path directory, FileAccess files) throws IOException {
        var segment = new Segment(directory, files);
        segment.unproven = true;
        for (Path path : segment.contents()) {
            if (path.toString().endsWith(QUEUE_SUFFIX)) {
                segment.file = files.open(path, FileAccess.Mode.READ);
                // A killed process may have left records that were never synced, and they count as stored from now on.
                segment.syncEverything();
            }
        }
        return segment;
    }

    void replay(Queues.Visitor visitor) throws IOException {
        if (file != null && hasHeaders()) {
            Queues.replay(directory, visitor);
        }
    }

    /** A power cut before the first sync leaves zeros, and Chronicle would wait long for a writer to replace them. */
    private boolean hasHeaders() throws IOException {
        for (Path path : contents()) {
            ByteBuffer start = ByteBuffer.allocate(Integer.BYTES);
            try (FileAccess.OpenFile open = files.open(path, FileAccess.Mode.READ)) {
                open.read(start, 0);
            }
            if (start.getInt(0) == 0) {
                return false;
            }
        }
        return true;
    }

    long append(long id, long stripe, ByteBuffer payload) throws IOException {
        return requireNonNull(writer).append(id, stripe, payload);
    }

    /** The first sync also covers the queue's other file, and the new names. */
    void sync() throws IOException {
        FileAccess.OpenFile open = file;
        if (open != null) {
            open.sync();
            return;
        }
        syncEverything();
        Path queue = contents().stream()
                .filter(path -> path.toString().endsWith(QUEUE_SUFFIX))
                .findFirst()
                .orElseThrow();
        file = files.open(queue, FileAccess.Mode.READ);
    }

    private void syncEverything() throws IOException {
        for (Path path : contents()) {
            try (FileAccess.OpenFile open = files.open(path, FileAccess.Mode.READ)) {
                open.sync();
            }
        }
        files.syncDirectory(directory);
        files.syncDirectory(requireNonNull(directory.getParent()));
    }

    /** Reads what was synced. Any of the disk's threads may call it. */
    void read(ByteBuffer target, long position) throws IOException {
        requireNonNull(file).read(target, position);
    }

    /** Fills the buffer if that needs no disk. Any thread may call it. */
    boolean readIfCached(ByteBuffer target, long position) {
        if (!closing.readLock().tryLock()) {
            return false;
        }
        try {
            return !closed && requireNonNull(file).readIfCached(target, position);
        } finally {
            closing.readLock().unlock();
        }
    }

    void stopWriting() throws IOException {
        QueueWriter stopping = writer;
        writer = null;
        if (stopping != null) {
            stopping.close();
        }
    }

    void close() throws IOException {
        stopWriting();
        closing.writeLock().lock();
        try {
            closed = true;
        } finally {
            closing.writeLock().unlock();
        }
        FileAccess.OpenFile open = file;
        if (open != null) {
            open.close();
        }
    }

    void delete() throws IOException {
        close();
        for (Path path : contents()) {
            files.delete(path);
        }
        files.delete(directory);
    }

    private List<Path> contents() throws IOException {
        try (Stream<Path> paths = Files.list(directory)) {
            return paths.toList();
        } catch (NoSuchFileException e) {
            return List.of();
        }
    }
}
