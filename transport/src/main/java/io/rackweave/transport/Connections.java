package io.rackweave.transport;

import io.netty.channel.Channel;
import io.rackweave.config.NodeId;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A transport's connections: one dialled on demand for each peer and lane, and those that peers have dialled. */
final class Connections {
    static final String CLOSED = "this node's transport is closed";

    // Calls wait out a back-off rather than fail in it, so a peer that is back is never reported as unreachable.
    private static final Duration BACK_OFF = Duration.ofMillis(20);
    private static final Duration BACK_OFF_AFTER_REFUSAL = Duration.ofMillis(500);

    /** Above the three lanes of each of 300 nodes that all dial at once. */
    private static final int MAX_HANDSHAKES = 1024;

    private record Route(NodeId peer, Purpose.Lane lane) {}

    private final TransportSettings settings;
    private final NodeIdentity identity;
    private final PeerDirectory directory;
    private final Traffic traffic;
    private final Dispatcher dispatcher;
    private final Sockets sockets;
    private final RefusalLog refusals;
    private final Lobby lobby = new Lobby(MAX_HANDSHAKES);
    private final Map<Route, Connection> dialled = new ConcurrentHashMap<>();
    private final Map<Route, Long> nextDialAt = new ConcurrentHashMap<>();
    private final Map<NodeId, String> lastRefusals = new ConcurrentHashMap<>();
    /** Those that were dialled, also the worn ones that only finish their calls, and those that were accepted. */
    private final Set<Connection> open = ConcurrentHashMap.newKeySet();

    private final List<Consumer<NodeId>> lossListeners = new CopyOnWriteArrayList<>();
    private volatile boolean closed;

    Connections(
            TransportSettings settings,
            NodeIdentity identity,
            PeerDirectory directory,
            Traffic traffic,
            Dispatcher dispatcher,
            EventLoops loops) {
        this.settings = settings;
        this.identity = identity;
        this.directory = directory;
        this.traffic = traffic;
        this.dispatcher = dispatcher;
        this.sockets = new Sockets(loops);
        this.refusals = new RefusalLog(identity.node(), Ticker.SYSTEM);
    }

    InetSocketAddress listen(InetSocketAddress address) throws IOException {
        return sockets.listen(address, channel -> {
            lobby.enter(channel);
            Handshake.begin(
                    channel, identity, greeting(settings.peerTls()), null, new Accepting(channel.remoteAddress()));
        });
    }

    /** Lets {@code opener} start one call or stream on the session with a peer. */
    <T> T start(NodeId peer, Purpose.Lane lane, Function<Session, T> opener) {
        var route = new Route(peer, lane);
        Connection connection = connectionTo(route);
        while (!connection.wear().tryStart()) {
            dialled.remove(route, connection);
            connection = connectionTo(route);
        }
        try {
            return opener.apply(connection.session());
        } finally {
            connection.wear().started();
        }
    }

    private Connection connectionTo(Route route) {
        Connection existing = dialled.get(route);
        if (existing != null) return existing;
        var fresh = new Connection(route.peer(), null, settings, traffic, gone -> forget(route, gone));
        existing = dialled.putIfAbsent(route, fresh);
        if (existing != null) return existing;
        open.add(fresh);
        if (closed) fresh.close(CLOSED);
        else Thread.ofVirtual().name("dial-" + route.peer()).start(new Dialling(route, fresh));
        return fresh;
    }

    Optional<String> refusalBy(NodeId peer) {
        return Optional.ofNullable(lastRefusals.get(peer));
    }

    void onLoss(Consumer<NodeId> listener) {
        lossListeners.add(listener);
    }

    void checkLiveness() {
        open.forEach(Connection::closeIfWorn);
        open.forEach(Connection::checkLiveness);
    }

    void close() {
        closed = true;
        open.forEach(connection -> connection.close(CLOSED));
        sockets.close();
    }

    private void forget(Route route, Connection gone) {
        dialled.remove(route, gone);
        open.remove(gone);
        boolean lost = gone.wasEstablished() && !closed && !gone.wear().isWorn();
        if (lost) lossListeners.forEach(listener -> listener.accept(route.peer()));
    }

    private Greeting greeting(boolean encrypted) {
        return new Greeting(Greeting.VERSION, encrypted, settings.cluster(), settings.rack(), "");
    }

    private final class Dialling implements Runnable, Handshake.Outcome {
        private final Route route;
        private final Connection connection;
        private volatile boolean crossRack;

        Dialling(Route route, Connection connection) {
            this.route = route;
            this.connection = connection;
        }

        @Override
        public void run() {
            try {
                Long notBefore = nextDialAt.remove(route);
                if (notBefore != null) TimeUnit.NANOSECONDS.sleep(notBefore - System.nanoTime());
                if (closed) return;
                PeerDirectory.Peer peer = directory
                        .find(route.peer())
                        .orElseThrow(() -> new UnknownHostException("its address is not known"));
                crossRack = !peer.rack().equals(settings.rack());
                Greeting ours = greeting(settings.peerTls() || route.lane() == Purpose.Lane.CONTROL);
                sockets.connect(
                        peer.address(), channel -> Handshake.begin(channel, identity, ours, route.peer(), this));
            } catch (IOException | InterruptedException | RuntimeException e) {
                failed(Failures.describe(e), false);
            }
        }

        @Override
        public void established(
                Channel channel, NodeId peer, Greeting theirs, boolean encrypted, FrameSeal.@Nullable Pair seals) {
            lastRefusals.remove(route.peer());
            connection.attach(channel, encrypted, seals, crossRack);
        }

        @Override
        public void failed(String reason, boolean refused) {
            if (refused && !closed) refusals.report("node " + route.peer(), reason);
            lastRefusals.compute(route.peer(), (_, _) -> refused ? reason : null);
            nextDialAt.put(route, System.nanoTime() + (refused ? BACK_OFF_AFTER_REFUSAL : BACK_OFF).toNanos());
            connection.close(reason);
        }
    }

    private final class Accepting implements Handshake.Outcome {
        private final @Nullable InetSocketAddress origin;

        Accepting(@Nullable InetSocketAddress origin) {
            this.origin = origin;
        }

        /** The rack comes from the greeting, because a node that is joining is not in the directory yet. */
        @Override
        public void established(
                Channel channel, NodeId peer, Greeting theirs, boolean encrypted, FrameSeal.@Nullable Pair seals) {
            lobby.leave(channel);
            Session.Acceptor acceptor = dispatcher.acceptor(settings.maxHandlers(), 2 * settings.maxBacklogBytes());
            var connection = new Connection(peer, acceptor, settings, traffic, open::remove);
            open.add(connection);
            connection.attach(channel, encrypted, seals, !theirs.rack().equals(settings.rack()));
        }

        @Override
        public void failed(String reason, boolean refused) {
            if (refused && !closed && origin != null) refusals.report("a caller at " + origin.getHostString(), reason);
        }
    }
}
