package io.rackweave.log.local;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.SyncMode;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueueBuilder;
import net.openhft.chronicle.wire.DocumentContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a Chronicle queue that never rolls, in a directory of its own. {@link QueueWriter} writes one. */
final class Queues {
    /** Hears of a sound record, and of its position in the queue's file. */
    @FunctionalInterface
    interface Visitor {
        void found(LogRecords.Header header, long position);
    }

    /** What Chronicle calls the file of the first day. */
    static final String FILE_NAME = "19700101F.cq4";

    private static final Logger LOG = LoggerFactory.getLogger(Queues.class);

    /** A record must fit into a quarter of this. */
    static final int MAPPED_BLOCK_BYTES = 2 << 20;

    private Queues() {}

    static SingleChronicleQueueBuilder builder(Path directory) {
        // Time stands still, so that the queue keeps to one file and a wrong clock cannot hide a record.
        return SingleChronicleQueueBuilder.binary(directory)
                .timeProvider(() -> 0)
                .blockSize(MAPPED_BLOCK_BYTES)
                .syncMode(SyncMode.NONE);
    }

    /** Passes over records that fail their checksum, and stops where the queue's own framing is broken. */
    static void replay(Path directory, Visitor visitor) throws IOException {
        try (ChronicleQueue queue =
                        builder(directory).readOnly(true).timeoutMS(1000).build();
                ExcerptTailer tailer = queue.createTailer()) {
            while (true) {
                try (DocumentContext document = tailer.readingDocument()) {
                    if (!document.isPresent()) {
                        return;
                    }
                    Bytes<?> bytes = requireNonNull(document.wire()).bytes();
                    long position = bytes.readPosition();
                    byte[] record = new byte[Math.clamp(bytes.readRemaining(), 0, MAPPED_BLOCK_BYTES / 4)];
                    bytes.read(record);
                    LogRecords.Header header = LogRecords.check(ByteBuffer.wrap(record));
                    if (header == null) {
                        LOG.warn("Dropped a torn or damaged record at {} in {}", position, directory);
                    } else {
                        visitor.found(header, position);
                    }
                }
            }
        } catch (RuntimeException | AssertionError | InternalError e) {
            // All of these are how Chronicle reports a damaged file.
            LOG.warn("The rest of the log file in {} cannot be read: {}", directory, e.toString());
        }
    }
}
