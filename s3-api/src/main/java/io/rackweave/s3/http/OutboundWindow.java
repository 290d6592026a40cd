package io.rackweave.s3.http;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.http.DefaultHttpContent;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;

/** Writes a response's buffers from the request's thread, which waits while too many bytes are unsent. */
public final class OutboundWindow {
    /** Progress is seen a slice at a time, so this sets the slowest client that is not taken for a stalled one. */
    static final int SLICE_BYTES = 256 << 10;

    private record Write(ChannelFuture done, int bytes) {}

    private final Channel channel;
    private final Duration stallTimeout;
    private final Deque<Write> unsent = new ArrayDeque<>();
    private long unsentBytes;

    public OutboundWindow(Channel channel, Duration stallTimeout) {
        this.channel = channel;
        this.stallTimeout = stallTimeout;
    }

    /** Takes over the buffer. */
    public void write(ByteBuf buffer) {
        try {
            while (buffer.isReadable()) {
                int bytes = Math.min(SLICE_BYTES, buffer.readableBytes());
                unsent.add(new Write(channel.write(new DefaultHttpContent(buffer.readRetainedSlice(bytes))), bytes));
                unsentBytes += bytes;
            }
            channel.flush();
        } finally {
            buffer.release();
        }
    }

    /** Waits until at most so many bytes are unsent. Returns false if the client has gone or stalled. */
    public boolean drainTo(int bytes) {
        while (!unsent.isEmpty()
                && (unsentBytes > bytes || unsent.element().done().isDone())) {
            var write = unsent.remove();
            if (!write.done().awaitUninterruptibly(stallTimeout.toMillis())
                    || !write.done().isSuccess()) return false;
            unsentBytes -= write.bytes();
        }
        return true;
    }
}
