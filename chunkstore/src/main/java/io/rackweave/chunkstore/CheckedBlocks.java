package io.rackweave.chunkstore;

import io.netty.buffer.ByteBuf;
import java.util.BitSet;

/**
 * A run of a chunk's blocks, some of which may be bad. Closing releases the bytes.
 *
 * @param bytes the whole run, in which bad blocks mean nothing; it may be empty if only the bad blocks were asked for
 * @param bad the blocks that cannot be read or fail their checksums, counted from the first of the run
 */
public record CheckedBlocks(ByteBuf bytes, BitSet bad) implements AutoCloseable {
    @Override
    public void close() {
        bytes.release();
    }
}
