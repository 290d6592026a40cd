package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.util.function.Supplier;

/** Hands frames from a node to itself. */
final class LocalLink implements Link {
    private final ByteBufAllocator allocator;
    private final Supplier<Session> otherEnd;

    LocalLink(ByteBufAllocator allocator, Supplier<Session> otherEnd) {
        this.allocator = allocator;
        this.otherEnd = otherEnd;
    }

    @Override
    public boolean send(Frame frame) {
        otherEnd.get().receive(frame.withPayload(asIfReceived(frame.payload())));
        return true;
    }

    @Override
    public boolean withdraw(long id) {
        return false;
    }

    /** One direct buffer that starts at index 0, as from a socket. */
    private ByteBuf asIfReceived(ByteBuf payload) {
        try {
            int bytes = payload.readableBytes();
            if (bytes == 0) return Unpooled.EMPTY_BUFFER;
            if (payload.isDirect() && payload.isContiguous()) return payload.retainedSlice();
            return allocator.directBuffer(bytes).writeBytes(payload, payload.readerIndex(), bytes);
        } finally {
            payload.release();
        }
    }
}
