package io.rackweave.log.local;

import static java.util.Objects.requireNonNull;

import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.DiskErrors;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.metadata.raft.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A log's segments on their disk. Only the log's own thread changes them; any may read or set its fault. */
final class LogDirectory {
    private static final Logger LOG = LoggerFactory.getLogger(LogDirectory.class);
    /** A segment is written in full when it is made, so a log starts with a small one and doubles them. */
    private static final long SMALLEST_SEGMENT_BYTES = 1 << 20;

    private static final long LARGEST_SEGMENT_BYTES = 16 << 20;
    /** On a small disk too, the log leaves room for the catalog. */
    private static final long LEAST_DISK_RESERVE_BYTES = 4 << 20;

    private final Path directory;
    private final FileAccess files;
    private final List<Segment> segments = new ArrayList<>();
    private final AtomicReference<@Nullable String> fault = new AtomicReference<>();
    private @Nullable Segment active;
    private long segmentBytes = SMALLEST_SEGMENT_BYTES;
    private long nextSegment;

    LogDirectory(Path directory, FileAccess files) throws IOException {
        this.directory = directory.toAbsolutePath();
        this.files = files;
        Files.createDirectories(directory);
        files.syncDirectory(requireNonNull(this.directory.getParent()));
    }

    static void adopt(Path queue, Path directory) throws IOException {
        long number = 0;
        while (Files.exists(directory.resolve(nameOf(number)))) {
            number++;
        }
        DurableFiles.copyTree(queue, directory.resolve(nameOf(number)), true);
        DurableFiles.syncTree(directory);
    }

    private static String nameOf(long segment) {
        return "%012d".formatted(segment);
    }

    /** Opens the segments of earlier runs, oldest first. To be called once, before any is written. */
    List<Segment> reopen() throws IOException {
        List<Path> found;
        try (Stream<Path> paths = Files.list(directory)) {
            found = paths.filter(path -> path.getFileName().toString().matches("\\d{12}"))
                    .sorted()
                    .toList();
        }
        for (Path path : found) {
            segments.add(Segment.reopen(path, files));
            nextSegment = Long.parseLong(path.getFileName().toString()) + 1;
        }
        return List.copyOf(segments);
    }

    Optional<String> fault() {
        return Optional.ofNullable(fault.get());
    }

    void takeOutOfService(String reason) {
        if (fault.compareAndSet(null, reason)) {
            LOG.error("The log in {} is out of service: {}. Check its disk, then restart the node.", directory, reason);
        }
    }

    boolean isDiskFull() {
        return !hasRoomFor(0);
    }

    private boolean hasRoomFor(long bytes) {
        FileAccess.Space space = files.space(directory);
        return space.usableBytes() - bytes >= Math.max(LEAST_DISK_RESERVE_BYTES, space.reserveBytes());
    }

    /** Any error but one that passes ends the log's service: a later sync might succeed without having written. */
    IOException judge(Throwable error) {
        if (error instanceof ChunkException refusal) {
            return refusal;
        }
        try {
            closeActive();
        } catch (IOException alsoBroken) {
            error.addSuppressed(alsoBroken);
        }
        if (DiskErrors.isOutOfSpace(error, files.space(directory))) {
            return diskFull();
        }
        // An unchecked error has many causes. If the disk is one, the next queue's creation will show it.
        if (error instanceof IOException ? !DiskErrors.isOutOfResources(error) : DiskErrors.isDeviceFault(error)) {
            takeOutOfService(error.toString());
        }
        return error instanceof IOException failure
                ? failure
                : new IOException("cannot write the log: " + error, error);
    }

    private ChunkException diskFull() {
        return new ChunkException(
                ChunkException.Reason.DISK_FULL, "the disk of the log in " + directory + " is full or gone");
    }

    Segment segmentWithRoom(long bytes) throws IOException {
        if (fault.get() != null) {
            throw new ChunkException(ChunkException.Reason.DISK_FAILED, "the log is out of service: " + fault.get());
        }
        if (!hasRoomFor(bytes)) {
            throw diskFull();
        }
        if (active != null && active.chargedBytes >= segmentBytes) {
            closeActive();
        }
        if (active == null) {
            long ahead = hasRoomFor(bytes + segmentBytes) ? segmentBytes : 0;
            active = Segment.create(directory.resolve(nameOf(nextSegment++)), files, ahead);
            segments.add(active);
        }
        return active;
    }

    private void closeActive() throws IOException {
        if (active != null) {
            Segment closing = active;
            active = null;
            segmentBytes = Math.clamp(2 * closing.chargedBytes, SMALLEST_SEGMENT_BYTES, LARGEST_SEGMENT_BYTES);
            closing.stopWriting();
        }
    }

    /** A log that is out of service keeps all its files. */
    void deleteIf(Predicate<Segment> needless, Consumer<Segment> onDeleted) throws IOException {
        if (active != null && needless.test(active)) {
            closeActive();
        }
        for (Segment segment : List.copyOf(segments)) {
            if (fault.get() == null && needless.test(segment)) {
                segment.delete();
                segments.remove(segment);
                onDeleted.accept(segment);
            }
        }
    }

    void close() throws IOException {
        for (Segment segment : segments) {
            segment.close();
        }
    }

    @Override
    public String toString() {
        return directory.toString();
    }
}
