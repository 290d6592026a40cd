package io.rackweave.log.local;

import static java.util.Objects.requireNonNull;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One queue of the log. It is appended to until it is full or the node stops, and deleted whole. */
final class Segment {
    private static final String QUEUE_SUFFIX = ".cq4";
    private static final int PAGE_BYTES = 4096;

    private final Path directory;
    private final FileAccess files;
    private Queues.@Nullable Writer writer;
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
        // Chronicle would answer a failure here by opening the queue read-only, and not say why.
        Files.createDirectory(directory);
        var segment = new Segment(directory, files);
        segment.writer = new Queues.Writer(directory);
        try {
            // Only now: a queue that finds a file of zeros when it opens waits seconds for its header.
            writeZeros(directory.resolve(Queues.FILE_NAME), files, bytes);
        } catch (IOException | RuntimeException e) {
            try {
                segment.delete();
            } catch (IOException alsoFailed) {
                e.addSuppressed(alsoFailed);
            }
            throw e;
        }
        return segment;
    }

    /**
     * A later sync then has no blocks to allocate. And pages that are written one by one stay small in the cache, where
     * a mapping would bring in huge ones, and have each sync write a whole one for a small record.
     */
    private static void writeZeros(Path path, FileAccess files, long bytes) throws IOException {
        ByteBuffer page = ByteBuffer.allocate(PAGE_BYTES);
        try (FileAccess.OpenFile open = files.open(path, FileAccess.Mode.CREATE)) {
            for (long at = 0; at < bytes; at += PAGE_BYTES) {
                open.write(page.clear(), at);
            }
        }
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

    long append(long id, long stripe, ByteBuffer payload) {
        return requireNonNull(writer).append(id, stripe, payload);
    }

    /** Chronicle's own sync covers neither earlier mapped blocks nor new names, so the file itself is forced. */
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

    /** Any thread may read what was synced. A plain read, since a fault in a mapping would not be an exception. */
    void read(ByteBuffer target, long position) throws IOException {
        requireNonNull(file).read(target, position);
    }

    void stopWriting() {
        if (writer != null) {
            writer.close();
            writer = null;
        }
    }

    void close() throws IOException {
        stopWriting();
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
