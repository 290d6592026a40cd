package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;

/** A message with bulk bytes beside it. Whoever holds the parcel owns the payload; closing releases it. */
public record Parcel<M>(M message, ByteBuf payload) implements AutoCloseable {
    public static <M> Parcel<M> of(M message) {
        return new Parcel<>(message, Unpooled.EMPTY_BUFFER);
    }

    @Override
    public void close() {
        payload.release();
    }
}
