package io.rackweave.transport;

import com.google.protobuf.MessageLite;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Calls and streams to other nodes. Calls to {@link #self()} work too, with no socket.
 *
 * <p>Futures fail with {@link PeerException} and may complete on an event loop, so callbacks must not block.
 */
public interface Transport {
    /** Answers a call on a thread that it may block. The transport releases the request's payload afterwards. */
    @FunctionalInterface
    interface Handler<Q, R> {
        Parcel<R> handle(Caller caller, Parcel<Q> request) throws IOException;
    }

    /**
     * Starts a call's work on the thread that received it, which saves two hand-overs between threads. It must not
     * block. The request's payload stays valid until the future completes.
     */
    @FunctionalInterface
    interface Shortcut<Q, R> {
        /** Null, with nothing done, leaves the call to its handler. */
        @Nullable
        CompletableFuture<R> start(Caller caller, Parcel<Q> request);
    }

    /** Answers a call on the thread that received it, if that takes no waiting, not even for a disk. */
    @FunctionalInterface
    interface Recall<Q, R> {
        /** Null leaves the call to its handler. */
        @Nullable
        Parcel<R> answer(Q request);
    }

    /** Serves a stream on a thread that it may block. Returning ends the stream, after the frames already sent. */
    @FunctionalInterface
    interface StreamHandler<Q, R> {
        R handle(Caller caller, Q request, PeerStream stream) throws IOException;
    }

    NodeId self();

    /** Takes over the request's payload. A reply that arrives after a cancel or the timeout is released. */
    <Q extends MessageLite, R extends MessageLite> CompletableFuture<Parcel<R>> call(
            NodeId peer, Method<Q, R> method, Purpose purpose, Parcel<Q> request, Duration timeout);

    /** Opens a stream without waiting for the peer. Any one wait on it, at either end, fails after {@code patience}. */
    <Q extends MessageLite, R extends MessageLite> OutgoingStream<R> open(
            NodeId peer, Method<Q, R> method, Purpose purpose, Q request, Duration patience);

    <Q extends MessageLite, R extends MessageLite> void serve(Method<Q, R> method, Handler<Q, R> handler);

    /** The handler must be able to answer every call, since a transport may pass over the shortcut. */
    default <Q extends MessageLite, R extends MessageLite> void serve(
            Method<Q, R> method, Shortcut<Q, R> shortcut, Handler<Q, R> handler) {
        serve(method, handler);
    }

    /** The handler must be able to answer every call, since a transport may pass over the recall. */
    default <Q extends MessageLite, R extends MessageLite> void serveFromMemory(
            Method<Q, R> method, Recall<Q, R> recall, Handler<Q, R> handler) {
        serve(method, handler);
    }

    <Q extends MessageLite, R extends MessageLite> void serveStream(Method<Q, R> method, StreamHandler<Q, R> handler);

    /** A blocking call with no payload either way. */
    default <Q extends MessageLite, R extends MessageLite> R ask(
            NodeId peer, Method<Q, R> method, Purpose purpose, Q request, Duration timeout) throws IOException {
        try (Parcel<R> reply = Futures.await(call(peer, method, purpose, Parcel.of(request), timeout))) {
            return reply.message();
        }
    }
}
