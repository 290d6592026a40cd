package io.rackweave.log.local;

import static java.util.Objects.requireNonNull;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;

/**
 * Writes a new Chronicle queue with plain system calls, from one thread. Making it durable is the caller's business.
 *
 * <p>Chronicle's own appender writes through a mapping. On a disk that hangs, that thread sleeps in a page fault in the
 * middle of Java code, where the JVM cannot stop it, and the next garbage collection then stops the whole process.
 */
final class QueueWriter implements AutoCloseable {
    /** Resources with the bytes that Chronicle puts before the first record, and into the queue's other file. */
    static final String QUEUE_START = "queue-start.bin";

    static final String METADATA_START = "metadata-start.bin";
    static final String METADATA_FILE_NAME = "metadata.cq4t";

    private static final int METADATA_BYTES = 128 << 10;
    private static final int PAGE_BYTES = 4096;

    private final FileAccess.OpenFile file;
    private long end;
    private long fileBytes;

    /** Fills the queue's file with zeros up to {@code bytesAhead}, so that a later sync has no blocks to allocate. */
    QueueWriter(Path directory, FileAccess files, long bytesAhead) throws IOException {
        try (FileAccess.OpenFile metadata = files.open(directory.resolve(METADATA_FILE_NAME), FileAccess.Mode.CREATE)) {
            metadata.write(ByteBuffer.wrap(resource(METADATA_START)), 0);
            metadata.write(ByteBuffer.allocate(1), METADATA_BYTES - 1);
        }
        file = files.open(directory.resolve(Queues.FILE_NAME), FileAccess.Mode.CREATE);
        try {
            // Pages that are written one by one stay small in the cache. A sync writes a huge one whole.
            ByteBuffer page = ByteBuffer.allocate(PAGE_BYTES);
            for (; fileBytes < bytesAhead; fileBytes += PAGE_BYTES) {
                file.write(page.clear(), fileBytes);
            }
            write(ByteBuffer.wrap(resource(QUEUE_START)));
        } catch (IOException | RuntimeException | Error e) {
            file.close();
            throw e;
        }
    }

    static byte[] resource(String name) throws IOException {
        try (InputStream bytes = requireNonNull(QueueWriter.class.getResourceAsStream(name), name)) {
            return bytes.readAllBytes();
        }
    }

    /** Returns the record's position in the queue's file. */
    long append(long id, long stripe, ByteBuffer payload) throws IOException {
        int length = LogRecords.HEADER_BYTES + payload.remaining();
        long position = end + Integer.BYTES;
        // A document is its length and its bytes, and the next one starts at a multiple of four.
        write(ByteBuffer.allocate(Integer.BYTES + Math.ceilDiv(length, Integer.BYTES) * Integer.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(length)
                .put(LogRecords.header(id, stripe, payload))
                .put(payload.duplicate())
                .clear());
        return position;
    }

    private void write(ByteBuffer bytes) throws IOException {
        long next = end + bytes.remaining();
        // Chronicle reads by mapping whole blocks, each with a quarter of the next, so the file must cover those.
        long mapped =
                (next / Queues.MAPPED_BLOCK_BYTES + 1) * Queues.MAPPED_BLOCK_BYTES + Queues.MAPPED_BLOCK_BYTES / 4;
        if (fileBytes < mapped) {
            file.write(ByteBuffer.allocate(1), mapped - 1);
            fileBytes = mapped;
        }
        file.write(bytes, end);
        end = next;
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
