package io.rackweave.s3.checksum;

import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;

/** A hash in progress. */
public interface Hasher {
    /** May move the buffer's position. */
    void update(ByteBuffer bytes);

    /** The big-endian result. Called once. */
    byte[] finish();

    /** Leaves the buffer's indexes as they are. */
    default void update(ByteBuf bytes) {
        if (bytes.nioBufferCount() == 1) {
            update(bytes.nioBuffer());
        } else {
            for (ByteBuffer piece : bytes.nioBuffers()) update(piece);
        }
    }
}
