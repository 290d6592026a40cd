package io.rackweave.transport;

import java.util.concurrent.CompletableFuture;

/** The end of a stream that opened it. */
public interface OutgoingStream<R> extends PeerStream, AutoCloseable {
    /** Says that no more frames follow, and returns what the handler will answer. */
    CompletableFuture<R> finish();

    /** Cancels the stream unless the handler has answered, and releases frames that were not received. */
    @Override
    void close();
}
