package io.rackweave.stripes;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Hands out a known number of bytes in whatever portions a writer wants. */
public final class ByteFeed implements AutoCloseable {
    /** Buffers of any size, which the feed releases, and then null. */
    @FunctionalInterface
    public interface Supply {
        @Nullable
        ByteBuf next() throws IOException;
    }

    private final Supply supply;
    private long remaining;
    private ByteBuf current = Unpooled.EMPTY_BUFFER;

    public ByteFeed(Supply supply, long length) {
        this.supply = supply;
        this.remaining = length;
    }

    public long remaining() {
        return remaining;
    }

    /**
     * Appends bytes to a buffer. With the last of them it reads on to the supply's end, which is where a supply checks
     * signatures and checksums, so nothing unchecked is ever sealed as a whole.
     */
    public void copyTo(ByteBuf target, int length) throws IOException {
        for (int left = length; left > 0; ) {
            if (!current.isReadable()) {
                close();
                ByteBuf next = supply.next();
                if (next == null) {
                    throw new EOFException("the bytes to write ended early");
                }
                current = next;
            }
            int portion = Math.min(left, current.readableBytes());
            target.writeBytes(current, portion);
            left -= portion;
        }
        remaining -= length;
        if (length > 0 && remaining == 0) {
            requireEnd();
        }
    }

    /** For a feed that is empty from the start. */
    public void requireEnd() throws IOException {
        ByteBuf surplus = current.isReadable() ? current.retain() : supply.next();
        if (surplus != null) {
            surplus.release();
            throw new IOException("there are more bytes to write than were announced");
        }
    }

    @Override
    public void close() {
        current.release();
        current = Unpooled.EMPTY_BUFFER;
    }
}
