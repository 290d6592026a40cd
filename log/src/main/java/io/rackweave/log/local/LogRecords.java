package io.rackweave.log.local;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** The bytes of one log record: a checksum of the rest, a version, the write's id and stripe, and its payload. */
final class LogRecords {
    static final int HEADER_BYTES = 4 + 1 + 8 + 8 + 4;

    private static final byte VERSION = 1;

    /** A record that passed its checksum. */
    record Header(long id, long stripe, int length) {}

    private LogRecords() {}

    static ByteBuffer header(long id, long stripe, ByteBuffer payload) {
        ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES)
                .putInt(0)
                .put(VERSION)
                .putLong(id)
                .putLong(stripe)
                .putInt(payload.remaining());
        var checksum = new CRC32C();
        checksum.update(header.slice(Integer.BYTES, HEADER_BYTES - Integer.BYTES));
        checksum.update(payload.duplicate());
        return header.putInt(0, (int) checksum.getValue()).flip();
    }

    /** Null for a record that is torn or damaged. Bytes after its end are ignored. */
    static @Nullable Header check(ByteBuffer bytes) throws IOException {
        if (bytes.remaining() < HEADER_BYTES) {
            return null;
        }
        ByteBuffer record = bytes.slice();
        int stored = record.getInt();
        byte version = record.get();
        var header = new Header(record.getLong(), record.getLong(), record.getInt());
        if (header.length() < 0 || header.length() > record.remaining()) {
            return null;
        }
        var checksum = new CRC32C();
        checksum.update(record.slice(Integer.BYTES, HEADER_BYTES - Integer.BYTES + header.length()));
        if ((int) checksum.getValue() != stored) {
            return null;
        }
        if (version != VERSION) {
            throw new IOException(
                    "the log has a record of version " + version + ", which only a newer release can read");
        }
        return header;
    }
}
