package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.concurrent.CompletableFuture;

/** A message with bulk bytes beside it. Whoever holds the parcel owns the payload; closing releases it. */
public record Parcel<M>(M message, ByteBuf payload) implements AutoCloseable {
    public static <M> Parcel<M> of(M message) {
        return new Parcel<>(message, Unpooled.EMPTY_BUFFER);
    }

    /** Gives up a call, and releases its reply if that has come already. */
    public static void abandon(CompletableFuture<? extends Parcel<?>> call) {
        if (!call.cancel(false) && !call.isCompletedExceptionally()) {
            call.resultNow().close();
        }
    }

    @Override
    public void close() {
        payload.release();
    }
}
