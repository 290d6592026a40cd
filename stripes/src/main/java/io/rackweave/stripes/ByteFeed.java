package io.rackweave.stripes;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.io.EOFException;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Hands out bytes in whatever portions a writer wants. */
public final class ByteFeed implements AutoCloseable {
    /** Buffers of any size, which the feed releases, and then null. */
    @FunctionalInterface
    public interface Supply {
        @Nullable
        ByteBuf next() throws IOException;
    }

    /** Room for the supply's buffer that reaches past a portion. */
    private static final int LOOK_PAST_BYTES = 256 << 10;

    private final Supply supply;
    private @Nullable Spool spool;
    private @Nullable ChunkUploads waiting;
    private long remaining;
    private boolean openEnded;
    private boolean ended;
    private ByteBuf current = Unpooled.EMPTY_BUFFER;

    /** A negative length is unknown. The writer of such a feed asks {@link #available} before each portion. */
    public ByteFeed(Supply supply, long length) {
        this.supply = supply;
        this.openEnded = length < 0;
        this.remaining = openEnded ? Long.MAX_VALUE : length;
    }

    /** More than any writer wants, while the end of a feed of unknown length is not in sight. */
    public long remaining() {
        return remaining;
    }

    /** How many of the bytes wanted there are. A feed of unknown length reads just past them to find out. */
    public int available(int wanted, ByteBufAllocator allocator) throws IOException {
        if (openEnded && current.readableBytes() <= wanted) {
            ByteBuf ahead = allocator.directBuffer(wanted + LOOK_PAST_BYTES).writeBytes(current);
            dropCurrent();
            current = ahead;
            while (openEnded && current.readableBytes() <= wanted) {
                readAhead();
            }
        }
        return (int) Math.min(remaining, wanted);
    }

    private void readAhead() throws IOException {
        ByteBuf next = pull();
        if (next == null) {
            openEnded = false;
            ended = true;
            remaining = current.readableBytes();
            return;
        }
        try {
            current.writeBytes(next);
        } finally {
            next.release();
        }
    }

    /**
     * Appends bytes to a buffer. With the last of them it reads on to the supply's end, which is where a supply checks
     * signatures and checksums, so nothing unchecked is ever sealed as a whole.
     */
    public void copyTo(ByteBuf target, int length) throws IOException {
        for (int left = length; left > 0; ) {
            if (!current.isReadable()) {
                dropCurrent();
                ByteBuf next = pull();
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
        ByteBuf surplus = current.isReadable() ? current.retain() : ended ? null : pull();
        if (surplus != null) {
            surplus.release();
            throw new IOException("there are more bytes to write than were announced");
        }
    }

    /** One step towards having the next bytes on disk, and the supply's verdict on them. False if no step is left. */
    boolean spoolPast(long bytes, Spools spools) throws IOException {
        if (spool == null) {
            spool = new Spool(supply, spools);
        }
        return !ended && spool.fillPast(bytes - current.readableBytes());
    }

    /** Names the uploads that must outlast a slow supply, or null for none. */
    void keepAlive(@Nullable ChunkUploads uploads) {
        waiting = uploads;
    }

    private @Nullable ByteBuf pull() throws IOException {
        if (waiting != null) {
            waiting.keepAlive();
        }
        return spool == null ? supply.next() : spool.next();
    }

    @Override
    public void close() {
        dropCurrent();
        if (spool != null) {
            spool.close();
        }
    }

    private void dropCurrent() {
        current.release();
        current = Unpooled.EMPTY_BUFFER;
    }

    /** Borrows the bytes, and leaves their indexes alone. */
    public static ByteFeed of(ByteBuf bytes) {
        var given = new AtomicBoolean();
        return new ByteFeed(() -> given.getAndSet(true) ? null : bytes.retainedSlice(), bytes.readableBytes());
    }
}
