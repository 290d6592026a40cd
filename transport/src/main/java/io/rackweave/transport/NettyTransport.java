package io.rackweave.transport;

import com.google.protobuf.MessageLite;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The transport over TCP. Register the handlers, then {@link #listen}; calling others needs neither.
 *
 * <p>A payload that reaches a receiver is one direct buffer, never composite, whose bytes start at index 0. In a call
 * or stream to {@link #self()} it shares the sender's memory, so a sender that keeps a reference must not send it to a
 * handler that writes into it. Messages may have up to 16 MiB, and payloads up to 8 MiB.
 */
public final class NettyTransport implements Transport, AutoCloseable {
    /** A method that has a handler, of calls or of streams. */
    public record Served(Method<?, ?> method, boolean stream) {}

    private final NodeId self;
    private final Dispatcher dispatcher;
    /** Null if the network threads are the caller's. */
    private final @Nullable EventLoops ownLoops;

    private final Connections connections;
    private final Future<?> livenessChecks;
    private final Session toSelf;
    private final Session fromSelf;

    public NettyTransport(
            TransportSettings settings,
            NodeIdentity identity,
            PeerDirectory directory,
            Traffic traffic,
            EventLoops loops) {
        this(settings, identity, directory, traffic, loops, Dispatcher.onVirtualThreads(), false);
    }

    /**
     * For a few calls that must be answered in time however busy the node is. Virtual threads are never preempted, so
     * their handlers run on platform threads. One round of a shared network thread can take seconds under load, so
     * their sockets get a thread of their own, and only the buffer pool of {@code loops} is used.
     */
    public static NettyTransport urgent(
            TransportSettings settings,
            NodeIdentity identity,
            PeerDirectory directory,
            Traffic traffic,
            EventLoops loops) {
        var own = new EventLoops(1, loops.allocator());
        return new NettyTransport(settings, identity, directory, traffic, own, Dispatcher.onPlatformThreads(), true);
    }

    private NettyTransport(
            TransportSettings settings,
            NodeIdentity identity,
            PeerDirectory directory,
            Traffic traffic,
            EventLoops loops,
            Dispatcher dispatcher,
            boolean ownsLoops) {
        ownLoops = ownsLoops ? loops : null;
        this.dispatcher = dispatcher;
        self = identity.node();
        connections = new Connections(settings, identity, directory, traffic, dispatcher, loops);
        toSelf = new Session(self, new LocalLink(loops.allocator(), this::fromSelf), null);
        fromSelf = new Session(
                self,
                new LocalLink(loops.allocator(), () -> toSelf),
                dispatcher.acceptor(Integer.MAX_VALUE, Long.MAX_VALUE));
        long period = settings.maxSilence().toNanos() / Connection.CHECKS_PER_SILENCE;
        livenessChecks =
                loops.group().scheduleWithFixedDelay(connections::checkLiveness, period, period, TimeUnit.NANOSECONDS);
    }

    /** Starts to accept peers. Returns the bound address, which tells the port if 0 was asked for. */
    public InetSocketAddress listen(InetSocketAddress address) throws IOException {
        return connections.listen(address);
    }

    @Override
    public NodeId self() {
        return self;
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> CompletableFuture<Parcel<R>> call(
            NodeId peer, Method<Q, R> method, Purpose purpose, Parcel<Q> request, Duration timeout) {
        return start(peer, purpose, session -> new OutgoingCall<>(session, method, purpose).start(request, timeout));
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> OutgoingStream<R> open(
            NodeId peer, Method<Q, R> method, Purpose purpose, Q request, Duration patience) {
        return start(peer, purpose, session -> {
            var stream = new OpenedStream<>(session, method, purpose, patience);
            stream.start(request);
            return stream;
        });
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> void serve(Method<Q, R> method, Handler<Q, R> handler) {
        dispatcher.register(method, Frame.Type.CALL, service(method, handler), Incoming.Shortcut.NONE);
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> void serve(
            Method<Q, R> method, Shortcut<Q, R> shortcut, Handler<Q, R> handler) {
        dispatcher.register(method, Frame.Type.CALL, service(method, handler), (caller, request) -> {
            CompletableFuture<R> reply = shortcut.start(caller, parcel(method, request));
            return reply == null ? null : reply.thenApply(Parcel::of);
        });
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> void serveFromMemory(
            Method<Q, R> method, Recall<Q, R> recall, Handler<Q, R> handler) {
        dispatcher.register(method, Frame.Type.CALL, service(method, handler), (_, request) -> {
            Parcel<R> reply = recall.answer(parcel(method, request).message());
            return reply == null ? null : CompletableFuture.completedFuture(reply);
        });
    }

    private static <Q extends MessageLite, R extends MessageLite> Incoming.Service service(
            Method<Q, R> method, Handler<Q, R> handler) {
        return (caller, request, _) -> handler.handle(caller, parcel(method, request));
    }

    private static <Q extends MessageLite> Parcel<Q> parcel(Method<Q, ?> method, Frame request) throws IOException {
        return new Parcel<>(method.request().parseFrom(request.message()), request.payload());
    }

    @Override
    public <Q extends MessageLite, R extends MessageLite> void serveStream(
            Method<Q, R> method, StreamHandler<Q, R> handler) {
        dispatcher.register(
                method,
                Frame.Type.OPEN,
                (caller, request, stream) ->
                        Parcel.of(handler.handle(caller, method.request().parseFrom(request.message()), stream)),
                Incoming.Shortcut.NONE);
    }

    public List<Served> served() {
        return dispatcher.served();
    }

    /** Fails everything that is pending, frees the port, and waits up to half a second for running handlers. */
    @Override
    public void close() {
        livenessChecks.cancel(false);
        toSelf.close(Connections.CLOSED);
        fromSelf.close(Connections.CLOSED);
        connections.close();
        dispatcher.close();
        if (ownLoops != null) ownLoops.close();
    }

    /** Why the last attempt to connect to a peer failed, if it was over a disagreement that an operator must fix. */
    public Optional<String> refusalBy(NodeId peer) {
        return connections.refusalBy(peer);
    }

    /** The listener hears of each working connection to a peer that breaks. It must not block. */
    void onConnectionLoss(Consumer<NodeId> listener) {
        connections.onLoss(listener);
    }

    private <T> T start(NodeId peer, Purpose purpose, Function<Session, T> opener) {
        return peer.equals(self) ? opener.apply(toSelf) : connections.start(peer, purpose.lane(), opener);
    }

    private Session fromSelf() {
        return fromSelf;
    }
}
