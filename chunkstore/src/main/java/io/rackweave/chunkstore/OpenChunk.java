package io.rackweave.chunkstore;

import static io.rackweave.chunkstore.ChunkChecksum.BLOCK_BYTES;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A chunk's open file with its checked table of block checksums. The file closes when its last user does. */
final class OpenChunk implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(OpenChunk.class);

    private final StoredChunk stored;
    private final FileAccess.OpenFile file;
    private final ByteBuffer table;
    /** The blocks that were read before, and so may be in memory. Asking for any other would start a read of the disk. */
    private final BitSet seen = new BitSet();

    private final AtomicInteger users = new AtomicInteger(1);

    private OpenChunk(StoredChunk stored, FileAccess.OpenFile file, byte[] table) {
        this.stored = stored;
        this.file = file;
        this.table = ByteBuffer.wrap(table);
    }

    static OpenChunk open(StoredChunk stored) throws ChunkException {
        try {
            FileAccess.OpenFile file = stored.open(FileAccess.Mode.READ);
            try {
                return new OpenChunk(stored, file, readTable(stored, file));
            } catch (IOException | RuntimeException e) {
                file.close();
                throw e;
            }
        } catch (IOException e) {
            throw stored.disk().unreadable(stored.ref(), e);
        }
    }

    private static byte[] readTable(StoredChunk stored, FileAccess.OpenFile file) throws IOException {
        stored.checkSize(file);
        int tableBytes = ChunkFormat.tableBytes(stored.length());
        ByteBuffer trailer = ByteBuffer.allocate(tableBytes + ChunkFormat.FOOTER_BYTES);
        file.read(trailer, stored.length());
        byte[] table = Arrays.copyOf(trailer.array(), tableBytes);
        if (!trailer.flip().equals(ChunkFormat.trailer(stored.entry(), table))) {
            throw stored.corrupt("its footer does not match the index");
        }
        if (ChunkChecksum.ofTable(table) != stored.entry().getChecksum()) {
            throw stored.corrupt("its block checksums do not match the index");
        }
        return table;
    }

    StoredChunk stored() {
        return stored;
    }

    byte[] copyOfTable() {
        return table.array().clone();
    }

    /** Reads and checks the whole blocks around a range, and returns the range. */
    ByteBuf read(long offset, int length, ByteBufAllocator allocator) throws ChunkException {
        ByteBuf blocks = bufferForBlocks(offset, length, allocator);
        try {
            readBlocks((int) (offset / BLOCK_BYTES), blocks.nioBuffer());
            markSeen(offset, length, true);
            return rangeOf(blocks, offset, length);
        } finally {
            blocks.release();
        }
    }

    /** Null if the bytes are not in memory, or are damaged, which {@link #read} then reports. */
    @Nullable
    ByteBuf readIfCached(long offset, int length, ByteBufAllocator allocator) {
        if (!wasSeen(offset, length)) {
            return null;
        }
        ByteBuf blocks = bufferForBlocks(offset, length, allocator);
        try {
            int first = (int) (offset / BLOCK_BYTES);
            ByteBuffer view = blocks.nioBuffer();
            boolean sound =
                    file.readIfCached(view, (long) first * BLOCK_BYTES) && firstBadBlock(first, view.slice()) < 0;
            if (!sound) {
                markSeen(offset, length, false);
            }
            return sound ? rangeOf(blocks, offset, length) : null;
        } finally {
            blocks.release();
        }
    }

    private synchronized void markSeen(long offset, int length, boolean value) {
        seen.set((int) (offset / BLOCK_BYTES), (int) Math.ceilDiv(offset + length, BLOCK_BYTES), value);
    }

    private synchronized boolean wasSeen(long offset, int length) {
        Objects.checkFromIndexSize(offset, length, stored.length());
        return seen.nextClearBit((int) (offset / BLOCK_BYTES)) >= Math.ceilDiv(offset + length, BLOCK_BYTES);
    }

    private ByteBuf bufferForBlocks(long offset, int length, ByteBufAllocator allocator) {
        Objects.checkFromIndexSize(offset, length, stored.length());
        long end = Math.min(stored.length(), Math.ceilDiv(offset + length, BLOCK_BYTES) * BLOCK_BYTES);
        int size = (int) (end - offset + offset % BLOCK_BYTES);
        return allocator.directBuffer(size, size).writerIndex(size);
    }

    private static ByteBuf rangeOf(ByteBuf blocks, long offset, int length) {
        return blocks.readableBytes() == length
                ? blocks.retain()
                : blocks.slice((int) (offset % BLOCK_BYTES), length).retain();
    }

    /** Fills a fresh buffer with checked blocks. Only the chunk's last block may be short. */
    void readBlocks(int firstBlock, ByteBuffer target) throws ChunkException {
        ByteBuffer view = target.slice();
        try {
            file.read(view, (long) firstBlock * BLOCK_BYTES);
        } catch (IOException e) {
            throw stored.disk().unreadable(stored.ref(), e);
        }
        if (view.hasRemaining()) {
            throw stored.corrupt("it has been cut short");
        }
        int bad = firstBadBlock(firstBlock, view);
        if (bad >= 0) {
            throw stored.corrupt("block " + bad + " fails its checksum");
        }
    }

    /** Negative if all blocks in the view's capacity are sound. */
    private int firstBadBlock(int firstBlock, ByteBuffer view) {
        var checksum =
                new ChunkChecksum(stored.entry().getStripe(), stored.entry().getIndex());
        for (int at = 0; at < view.capacity(); at += BLOCK_BYTES) {
            int block = firstBlock + at / BLOCK_BYTES;
            view.limit(Math.min(view.capacity(), at + BLOCK_BYTES)).position(at);
            if (checksum.ofBlock(block, view) != table.getInt(block * Integer.BYTES)) {
                return block;
            }
        }
        return -1;
    }

    /** Adds a user, who must close it too. */
    OpenChunk share() {
        users.incrementAndGet();
        return this;
    }

    @Override
    public void close() {
        if (users.decrementAndGet() == 0) {
            // The last user may be an event loop or another disk's thread, and closing a file can block.
            var _ = stored.disk().queue().cleanUp(this::closeFile);
        }
    }

    private void closeFile() {
        try {
            file.close();
        } catch (IOException e) {
            LOG.warn("Could not close {}", stored.path(), e);
        }
    }
}
