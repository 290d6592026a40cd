package io.rackweave.chunkstore;

import static io.rackweave.chunkstore.ChunkChecksum.BLOCK_BYTES;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;

/** Reads what is still sound of a chunk's file, where an ordinary read refuses a whole range for one fault. */
final class DamagedFile {
    /** A hard disk may take seconds over a bad sector. After this many errors the rest of a range counts as bad. */
    private static final int MAX_READ_ERRORS = 8;

    /** Computing a lost table again reads the whole chunk in every call, so it is done only for short chunks. */
    private static final int MAX_RECOMPUTED_BYTES = ChunkStore.MAX_READ_BYTES;

    private final StoredChunk stored;
    private final FileAccess.OpenFile file;
    private final ByteBufAllocator allocator;
    private int readErrors;

    private DamagedFile(StoredChunk stored, FileAccess.OpenFile file, ByteBufAllocator allocator) {
        this.stored = stored;
        this.file = file;
        this.allocator = allocator;
    }

    /** The range must start at a block, and end at one or with the chunk. */
    static CheckedBlocks salvage(StoredChunk stored, long offset, int length, ByteBufAllocator allocator)
            throws ChunkException {
        Objects.checkFromIndexSize(offset, length, stored.length());
        boolean aligned =
                offset % BLOCK_BYTES == 0 && (length % BLOCK_BYTES == 0 || offset + length == stored.length());
        if (!aligned || length > ChunkStore.MAX_READ_BYTES) {
            throw new IllegalArgumentException("%d bytes at offset %d are not whole blocks, or are more than %d"
                    .formatted(length, offset, ChunkStore.MAX_READ_BYTES));
        }
        ByteBuf bytes = allocator.directBuffer(length, length).writeZero(length);
        try {
            BitSet bad;
            try (FileAccess.OpenFile file = stored.open(FileAccess.Mode.READ)) {
                bad = new DamagedFile(stored, file, allocator).check((int) (offset / BLOCK_BYTES), bytes.nioBuffer());
            }
            return new CheckedBlocks(bytes.retain(), bad);
        } catch (IOException e) {
            throw stored.disk().unreadable(stored.ref(), e);
        } finally {
            bytes.release();
        }
    }

    private BitSet check(int firstBlock, ByteBuffer target) throws ChunkException {
        ByteBuffer table = ByteBuffer.wrap(table());
        readWhatCanBeRead(target, (long) firstBlock * BLOCK_BYTES);
        ChunkChecksum checksum = newChecksum();
        var bad = new BitSet();
        for (int at = 0; at < target.capacity(); at += BLOCK_BYTES) {
            int block = firstBlock + at / BLOCK_BYTES;
            boolean sound = checksum.ofBlock(block, blockAt(target, at)) == table.getInt(block * Integer.BYTES);
            bad.set(at / BLOCK_BYTES, !sound);
        }
        return bad;
    }

    /**
     * The block checksums. The file of an earlier epoch also agrees with its own table, so the index must vouch for the
     * table or for the footer behind it. In the second case a damaged entry costs only its block, which then fails.
     */
    private byte[] table() throws ChunkException {
        int tableBytes = ChunkFormat.tableBytes(stored.length());
        ByteBuffer trailer = ByteBuffer.allocate(tableBytes + ChunkFormat.FOOTER_BYTES);
        readWhatCanBeRead(trailer, stored.length());
        byte[] table = Arrays.copyOf(trailer.array(), tableBytes);
        if (matchesIndex(table)) {
            return table;
        }
        if (stored.length() <= MAX_RECOMPUTED_BYTES) {
            byte[] computed = tableOfData();
            if (matchesIndex(computed)) {
                return computed;
            }
        }
        if (trailer.equals(ChunkFormat.trailer(stored.entry(), table)) && !hasStaging()) {
            return table;
        }
        throw stored.corrupt("neither its block checksums nor its footer match the index");
    }

    /** A power cut while a staging was applied can leave the new blocks and their table under the old footer. */
    private boolean hasStaging() throws ChunkException {
        Disk disk = stored.disk();
        return disk.get(() -> disk.index().stagings(new Staging(stored.ref(), 0), 1)).stream()
                .anyMatch(staging -> staging.base().file() == stored.file());
    }

    private boolean matchesIndex(byte[] table) {
        return ChunkChecksum.ofTable(table) == stored.entry().getChecksum();
    }

    private byte[] tableOfData() throws ChunkException {
        int length = (int) stored.length();
        ByteBuf data = allocator.directBuffer(length, length).writeZero(length);
        try {
            tryRead(data.nioBuffer(), 0);
            ChunkChecksum checksum = newChecksum();
            checksum.update(data);
            return checksum.table();
        } finally {
            data.release();
        }
    }

    /** What cannot be read stays as it is in the buffer, for the checksums to find. The position is left alone. */
    private void readWhatCanBeRead(ByteBuffer target, long position) throws ChunkException {
        if (!tryRead(target.slice(), position)) {
            for (int at = 0; at < target.capacity() && readErrors < MAX_READ_ERRORS; at += BLOCK_BYTES) {
                tryRead(blockAt(target, at), position + at);
            }
        }
    }

    /** False for a bad sector. A fault of the whole disk is thrown. */
    private boolean tryRead(ByteBuffer target, long position) throws ChunkException {
        try {
            file.read(target, position);
            return true;
        } catch (IOException e) {
            ChunkException fault = stored.disk().unreadable(stored.ref(), e);
            if (fault.reason() != ChunkException.Reason.CORRUPT) {
                throw fault;
            }
            readErrors++;
            // The disk has answered, so the next read has a timeout of its own.
            stored.disk().queue().nextStep();
            return false;
        }
    }

    private static ByteBuffer blockAt(ByteBuffer blocks, int at) {
        return blocks.slice(at, Math.min(BLOCK_BYTES, blocks.capacity() - at));
    }

    private ChunkChecksum newChecksum() {
        return new ChunkChecksum(stored.entry().getStripe(), stored.entry().getIndex());
    }
}
