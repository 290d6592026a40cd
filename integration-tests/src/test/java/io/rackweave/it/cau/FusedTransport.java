package io.rackweave.it.cau;

import com.google.protobuf.MessageLite;
import io.rackweave.config.NodeId;
import io.rackweave.transport.Method;
import io.rackweave.transport.OutgoingStream;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Makes a step of sending a request, receiving it, answering it and hearing the answer. */
record FusedTransport(Transport real, Fuse fuse, SimulatedNode node) implements Transport {
    @Override
    public NodeId self() {
        return real.self();
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> CompletableFuture<Parcel<R>> call(
            NodeId peer, Method<Q, R> method, Purpose purpose, Parcel<Q> request, Duration timeout) {
        var answer = new CompletableFuture<Parcel<R>>();
        var lost = new PeerException(peer, PeerException.Kind.UNREACHABLE, "the caller has crashed");
        if (fuse.blows(node, "sends " + method.name()) || node.isCrashed()) {
            request.close();
            return CompletableFuture.failedFuture(lost);
        }
        var _ = real.call(peer, method, purpose, request, timeout)
                .whenCompleteAsync(
                        (reply, failure) -> {
                            if (failure != null) {
                                answer.completeExceptionally(failure);
                            } else if (fuse.blows(node, "hears " + method.name())
                                    || node.isCrashed()
                                    || !answer.complete(reply)) {
                                reply.close();
                                answer.completeExceptionally(lost);
                            }
                        },
                        Thread::startVirtualThread);
        return answer;
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> OutgoingStream<R> open(
            NodeId peer, Method<Q, R> method, Purpose purpose, Q request, Duration patience) {
        var _ = fuse.blows(node, "opens " + method.name());
        return real.open(peer, method, purpose, request, patience);
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> void serve(Method<Q, R> method, Handler<Q, R> handler) {
        real.serve(method, (caller, request) -> {
            fuse.step(node, "receives " + method.name());
            Parcel<R> reply = handler.handle(caller, request);
            if (fuse.blows(node, "answers " + method.name()) || node.isCrashed()) {
                reply.close();
                throw new Fuse.Crashed();
            }
            return reply;
        });
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> void serveStream(
            Method<Q, R> method, StreamHandler<Q, R> handler) {
        real.serveStream(method, (caller, request, stream) -> {
            fuse.step(node, "receives " + method.name());
            R reply = handler.handle(caller, request, stream);
            fuse.step(node, "answers " + method.name());
            return reply;
        });
    }
}
