package io.rackweave.chunkstore;

import static io.rackweave.chunkstore.ChunkChecksum.BLOCK_BYTES;

import io.rackweave.chunkstore.proto.IndexEntry;
import java.nio.ByteBuffer;

/** The layout of a chunk file: the data, then a trailer of the block checksums and a footer. */
final class ChunkFormat {
    /** Keeps a chunk's table of block checksums within 1 MiB. */
    static final long MAX_LENGTH = 1L << 30;

    static final int FOOTER_BYTES = 40;

    private static final int MAGIC = 0x5257434b;
    private static final int VERSION = 1;

    private ChunkFormat() {}

    static int tableBytes(long length) {
        return Math.toIntExact(Math.ceilDiv(length, BLOCK_BYTES) * Integer.BYTES);
    }

    static long fileBytes(long length) {
        return length + tableBytes(length) + FOOTER_BYTES;
    }

    static void checkLength(long length) {
        if (length < 0 || length > MAX_LENGTH) {
            throw new IllegalArgumentException("a chunk holds 0 to " + MAX_LENGTH + " bytes, not " + length);
        }
    }

    static ByteBuffer trailer(IndexEntry entry, byte[] table) {
        return ByteBuffer.allocate(table.length + FOOTER_BYTES)
                .put(table)
                .putLong(entry.getStripe())
                .putInt(entry.getIndex())
                .putLong(entry.getEpoch())
                .putLong(entry.getLength())
                .putInt(entry.getChecksum())
                .putInt(VERSION)
                .putInt(MAGIC)
                .flip();
    }
}
