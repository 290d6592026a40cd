package io.rackweave.repair;

import com.google.protobuf.MessageLite;
import io.rackweave.chunkstore.proto.ReadRequest;
import io.rackweave.config.NodeId;
import io.rackweave.transport.Method;
import io.rackweave.transport.OutgoingStream;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/** Notes a node's reads of chunks, and can make its peers behave like those of a release that knows no salvage. */
public record ObservedTransport(Transport real, Peers peers) implements Transport {
    /** What the transports of one cluster share. */
    public static final class Peers {
        public final List<ReadRequest> reads = new CopyOnWriteArrayList<>();
        public volatile boolean areOld;
    }

    @Override
    @SuppressWarnings("unchecked") // A read is replaced by another read.
    public <Q extends MessageLite, R extends MessageLite> CompletableFuture<Parcel<R>> call(
            NodeId peer, Method<Q, R> method, Purpose purpose, Parcel<Q> request, Duration timeout) {
        if (request.message() instanceof ReadRequest read) {
            peers.reads.add(read);
            ReadRequest understood = ReadRequest.newBuilder()
                    .setChunk(read.getChunk())
                    .setOffset(read.getOffset())
                    .setLength(read.getLength())
                    .build();
            return real.call(peer, method, purpose, peers.areOld ? Parcel.of((Q) understood) : request, timeout);
        }
        boolean unknown = peers.areOld && method.name().equals("repair.salvage");
        Method<Q, R> called = unknown ? new Method<>("not.served", method.request(), method.reply()) : method;
        return real.call(peer, called, purpose, request, timeout);
    }

    @Override
    public NodeId self() {
        return real.self();
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> OutgoingStream<R> open(
            NodeId peer, Method<Q, R> method, Purpose purpose, Q request, Duration patience) {
        return real.open(peer, method, purpose, request, patience);
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> void serve(Method<Q, R> method, Handler<Q, R> handler) {
        real.serve(method, handler);
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> void serveStream(
            Method<Q, R> method, StreamHandler<Q, R> handler) {
        real.serveStream(method, handler);
    }
}
