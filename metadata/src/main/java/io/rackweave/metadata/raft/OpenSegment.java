package io.rackweave.metadata.raft;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.zip.CRC32C;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Closes two gaps in Ratis's handling of the log segment that it appends to: its name, and a torn end. */
final class OpenSegment implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(OpenSegment.class);
    private static final String PREFIX = "log_inprogress_";
    private static final int HEADER_BYTES = "RaftLog1".length();

    /** The channel keeps the file system from giving the inode to a later segment of the same name. */
    private record Synced(Path file, Object inode, FileChannel pin) {}

    private final Path directory;
    private @Nullable Synced synced;

    OpenSegment(Path directory) {
        this.directory = directory;
    }

    private Optional<Path> find() throws IOException {
        return DurableFiles.list(directory).stream()
                .filter(file -> file.getFileName().toString().startsWith(PREFIX))
                .findAny();
    }

    /** Ratis syncs a segment's bytes but never its name. Costs one stat unless the segment is new. */
    synchronized void syncName() throws IOException {
        if (synced != null && synced.inode().equals(inode(synced.file()))) {
            return;
        }
        close();
        syncLastClosedSegment();
        DurableFiles.sync(directory);
        Path file = find().orElse(null);
        Object inode = file == null ? null : inode(file);
        if (file != null && inode != null) {
            synced = new Synced(file, inode, FileChannel.open(file));
        }
    }

    /** When a new leader overrules the end of the log, Ratis cuts a segment short and renames it, but does not sync it. */
    private void syncLastClosedSegment() throws IOException {
        Optional<LogSegmentPath> last = segments(directory).stream()
                .filter(segment -> !segment.getPath().getFileName().toString().startsWith(PREFIX))
                .reduce((_, later) -> later);
        if (last.isPresent()) {
            DurableFiles.sync(last.get().getPath());
        }
    }

    /** Oldest first. */
    static List<LogSegmentPath> segments(Path directory) throws IOException {
        return DurableFiles.list(directory).stream()
                .map(LogSegmentPath::matchLogSegment)
                .filter(Objects::nonNull)
                .sorted(Comparator.comparing(LogSegmentPath::getStartEnd))
                .toList();
    }

    private static @Nullable Object inode(Path file) throws IOException {
        try {
            return Files.readAttributes(file, BasicFileAttributes.class).fileKey();
        } catch (NoSuchFileException e) {
            return null;
        }
    }

    /**
     * Removes what a crash can leave and Ratis refuses to open: a last record that was written only in part, and a
     * segment that an installed snapshot has overtaken. Any other damage stays, and stops the replica.
     */
    void recover(long checkpointIndex) throws IOException {
        Path file = find().orElse(null);
        if (file == null) {
            return;
        }
        byte[] bytes = Files.readAllBytes(file);
        // After a failed sync the page cache may hold bytes that it takes for written. This has them written again.
        Files.write(file, bytes, StandardOpenOption.WRITE);
        // Ratis fills a segment with zeros ahead of its writes.
        int written = bytes.length;
        while (written > 0 && bytes[written - 1] == 0) {
            written--;
        }
        long lastIndex = Long.parseLong(file.getFileName().toString().substring(PREFIX.length())) - 1;
        int position = HEADER_BYTES;
        while (position < written) {
            long end = recordEnd(bytes, position);
            if (end > bytes.length || !intact(bytes, position, (int) end)) {
                // A write is cut short at a sector's edge, so a record with bytes in its last sector was whole once.
                boolean torn = written <= (end - 1) / 512 * 512 && end - position <= RatisOptions.MAX_RECORD_BYTES;
                if (!torn || holdsRecord(bytes, position + 1, written)) {
                    return;
                }
                LOG.warn("Dropping a half-written record, never acknowledged, from the end of {}", file);
                try (var channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
                    channel.truncate(position);
                }
                break;
            }
            position = (int) end;
            lastIndex++;
        }
        if (lastIndex < checkpointIndex) {
            Files.delete(file);
        }
    }

    /** A record is a varint length, that many bytes, and the CRC32C of both. */
    private static long recordEnd(byte[] bytes, int position) {
        long length = 0;
        int next = position;
        for (int shift = 0; shift < 35 && next < bytes.length; shift += 7) {
            byte digit = bytes[next++];
            length |= (digit & 0x7fL) << shift;
            if (digit >= 0) {
                break;
            }
        }
        return next + length + Integer.BYTES;
    }

    private static boolean intact(byte[] bytes, int position, int end) {
        var crc = new CRC32C();
        crc.update(bytes, position, end - Integer.BYTES - position);
        return (int) crc.getValue() == ByteBuffer.wrap(bytes).getInt(end - Integer.BYTES);
    }

    /** A damaged length also points past the end, but then the last real record still ends where the bytes do. */
    private static boolean holdsRecord(byte[] bytes, int from, int written) {
        for (int position = from; position < written; position++) {
            long end = recordEnd(bytes, position);
            boolean endsThere = end >= written && end <= Math.min(bytes.length, written + Integer.BYTES);
            if (endsThere && intact(bytes, position, (int) end)) {
                return true;
            }
        }
        return false;
    }

    @Override
    public synchronized void close() throws IOException {
        if (synced != null) {
            synced.pin().close();
            synced = null;
        }
    }
}
