package io.rackweave.chunkstore;

import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * The checksum of a chunk, computed as its bytes go by: CRC32C over the checksums of its blocks.
 *
 * <p>A block's checksum covers its place too, so the right bytes in the wrong place do not pass. Not thread-safe.
 */
public final class ChunkChecksum {
    public static final int BLOCK_BYTES = 4096;

    private final long stripe;
    private final int index;
    private final CRC32C block = new CRC32C();
    private final ByteBuffer place = ByteBuffer.allocate(16);
    private ByteBuffer table = ByteBuffer.allocate(256);
    private long length;
    private boolean finished;

    public ChunkChecksum(long stripe, int index) {
        this.stripe = stripe;
        this.index = index;
    }

    /** Adds the readable bytes, and leaves the buffer as it is. */
    public void update(ByteBuf bytes) {
        for (ByteBuffer part : bytes.nioBuffers()) {
            update(part);
        }
    }

    /** Adds the remaining bytes, and leaves the buffer as it is. */
    public void update(ByteBuffer bytes) {
        if (finished) {
            throw new IllegalStateException("the checksum has been read");
        }
        ByteBuffer view = bytes.duplicate();
        while (view.position() < bytes.limit()) {
            int count = Math.min(bytes.limit() - view.position(), BLOCK_BYTES - (int) (length % BLOCK_BYTES));
            block.update(view.limit(view.position() + count));
            length += count;
            if (length % BLOCK_BYTES == 0) {
                appendBlock();
            }
        }
    }

    public long length() {
        return length;
    }

    /** The checksum. No bytes may be added afterwards. */
    public int value() {
        return ofTable(table());
    }

    /** The block checksums as a chunk file stores them. No bytes may be added afterwards. */
    byte[] table() {
        if (!finished && length % BLOCK_BYTES != 0) {
            appendBlock();
        }
        finished = true;
        return Arrays.copyOf(table.array(), table.position());
    }

    /** Consumes one whole block and returns its checksum. Not to be mixed with {@code update}. */
    int ofBlock(int number, ByteBuffer bytes) {
        block.update(bytes);
        return finishBlock(number);
    }

    static int ofTable(byte[] table) {
        var crc = new CRC32C();
        crc.update(table);
        return (int) crc.getValue();
    }

    private void appendBlock() {
        if (!table.hasRemaining()) {
            table = ByteBuffer.allocate(2 * table.capacity()).put(table.flip());
        }
        table.putInt(finishBlock(table.position() / Integer.BYTES));
    }

    private int finishBlock(int number) {
        block.update(place.clear().putLong(stripe).putInt(index).putInt(number).flip());
        int checksum = (int) block.getValue();
        block.reset();
        return checksum;
    }
}
