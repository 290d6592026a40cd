package io.rackweave.chunkstore;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/**
 * Tells a torn last write in RocksDB's log from damage to earlier ones. RocksDB forgives a last record that is cut
 * short, but a power cut can also leave one at its full length with some sectors unwritten.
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

    private WriteAheadLog() {}

    /** Whether a record fails its checksum, and no sound write begins after it. */
    static boolean hasOnlyATornEnd(Path database) throws IOException {
        boolean damaged = false;
        for (Path file : files(database)) {
            ByteBuffer log = ByteBuffer.wrap(Files.readAllBytes(file)).order(ByteOrder.LITTLE_ENDIAN);
            for (int at = 0; at + HEADER_BYTES <= log.limit(); ) {
                if (BLOCK_BYTES - at % BLOCK_BYTES < HEADER_BYTES) {
                    at++;
                } else if (!isSound(log, at)) {
                    // Its length may be what is wrong, so the next record can be anywhere.
                    damaged = true;
                    at++;
                } else if (damaged && log.get(at + TYPE_OFFSET) <= FIRST_FRAGMENT) {
                    return false;
                } else {
                    at = end(log, at);
                }
            }
        }
        return damaged;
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
