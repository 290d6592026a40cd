package io.rackweave.chunkstore;

import com.google.protobuf.CodedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/**
 * Tells what a power cut does to the unsynced end of RocksDB's log from damage to writes that were acknowledged.
 *
 * <p>RocksDB forgives a last record that is cut short. But a power cut can lose any page that was not synced, and keep
 * a later one. {@link IndexDatabase} syncs the log before it appends a write that must be durable. So such a write
 * after the damage proves that the damaged bytes had reached the disk, and other writes prove nothing.
 */
final class WriteAheadLog {
    private static final int BLOCK_BYTES = 32 << 10;

    /** A checksum of four bytes, a length of two, and a type. */
    private static final int HEADER_BYTES = 7;

    private static final int TYPE_OFFSET = 6;
    private static final int WHOLE_WRITE = 1;
    private static final int FIRST_FRAGMENT = 2;
    private static final int LAST_FRAGMENT = 4;
    private static final int CHECKSUM_MASK = 0xa282ead8;

    /** A write starts with a sequence number and a count. Each of its changes starts with one of these tags. */
    private static final int WRITE_HEADER_BYTES = 12;

    private static final int DELETE = 0;
    private static final int PUT = 1;

    private WriteAheadLog() {}

    /** Whether a record fails its checksum, and no write that had to be durable follows it. */
    static boolean hasOnlyATornEnd(Path database) throws IOException {
        boolean damaged = false;
        for (Path file : files(database)) {
            ByteBuffer log = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
            ByteArrayOutputStream write = null;
            for (int at = 0; at + HEADER_BYTES <= log.limit(); ) {
                if (BLOCK_BYTES - at % BLOCK_BYTES < HEADER_BYTES) {
                    at++;
                } else if (!isSound(log, at)) {
                    // Its length may be what is wrong, so the next record can be anywhere.
                    damaged = true;
                    write = null;
                    at++;
                } else {
                    int type = log.get(at + TYPE_OFFSET);
                    if (damaged && type <= FIRST_FRAGMENT) {
                        write = new ByteArrayOutputStream();
                    }
                    if (write != null) {
                        write.write(log.array(), at + HEADER_BYTES, end(log, at) - at - HEADER_BYTES);
                        if ((type == WHOLE_WRITE || type == LAST_FRAGMENT) && !mayBeLost(write.toByteArray())) {
                            return false;
                        }
                    }
                    at = end(log, at);
                }
            }
        }
        return damaged;
    }

    /** The writes that {@link ChunkIndex} does not sync only delete rows, and replace the entries of chunks. */
    private static boolean mayBeLost(byte[] write) throws IOException {
        var changes = CodedInputStream.newInstance(write);
        changes.skipRawBytes(WRITE_HEADER_BYTES);
        while (!changes.isAtEnd()) {
            int tag = changes.readRawByte();
            if (tag != DELETE && tag != PUT) {
                return false;
            }
            // RocksDB writes a key or a value as protocol buffers do: a varint of its length, and then its bytes.
            byte[] key = changes.readByteArray();
            if (tag == PUT) {
                if (key[0] != IndexKeys.CHUNK) {
                    return false;
                }
                changes.skipRawBytes(changes.readRawVarint32());
            }
        }
        return true;
    }

    private static List<Path> files(Path database) throws IOException {
        try (Stream<Path> files = Files.list(database)) {
            return files.filter(file -> String.valueOf(file.getFileName()).matches("\\d+\\.log"))
                    .sorted()
                    .toList();
        }
    }

    private static boolean isSound(ByteBuffer log, int at) {
        int type = log.get(at + TYPE_OFFSET);
        int end = end(log, at);
        if (type < WHOLE_WRITE || type > LAST_FRAGMENT || end > log.limit()) {
            return false;
        }
        var checksum = new CRC32C();
        checksum.update(log.slice(at + TYPE_OFFSET, end - at - TYPE_OFFSET));
        return log.getInt(at) == Integer.rotateRight((int) checksum.getValue(), 15) + CHECKSUM_MASK;
    }

    private static int end(ByteBuffer log, int at) {
        return at + HEADER_BYTES + Short.toUnsignedInt(log.getShort(at + Integer.BYTES));
    }
}
