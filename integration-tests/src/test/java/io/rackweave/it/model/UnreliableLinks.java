package io.rackweave.it.model;

import io.rackweave.transport.PeerDirectory;
import io.rackweave.transport.Relay;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;

/** Puts a relay in the way from each node to each port of each other, so that any one way can be broken. */
final class UnreliableLinks implements AutoCloseable {
    /** The connections that one node dials to another. */
    record Way(String from, String to) {}

    private static final int GARBLED_ONE_IN = 50;

    private record Route(Way way, int port) {}

    private final Map<Route, Relay> relays = new HashMap<>();
    private final Map<Way, Relay.State> states = new HashMap<>();
    private final Set<Way> garbled = ConcurrentHashMap.newKeySet();

    UnaryOperator<PeerDirectory> routesOf(String node) {
        return real -> id -> real.find(id).map(peer -> {
            var target = new InetSocketAddress(
                    peer.address().getHostString(), peer.address().getPort());
            return new PeerDirectory.Peer(
                    relay(new Way(node, id.value()), target).address(), peer.rack());
        });
    }

    private synchronized Relay relay(Way way, InetSocketAddress target) {
        return relays.computeIfAbsent(new Route(way, target.getPort()), _ -> {
            try {
                var relay = new Relay(() -> target, states.getOrDefault(way, Relay.State.OPEN));
                var pieces = new AtomicInteger();
                relay.tap(bytes -> {
                    if (garbled.contains(way) && pieces.incrementAndGet() % GARBLED_ONE_IN == 0) {
                        bytes.put(bytes.limit() / 2, (byte) ~bytes.get(bytes.limit() / 2));
                    }
                });
                return relay;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    synchronized void set(Way way, Relay.State state) {
        states.put(way, state);
        relays.forEach((route, relay) -> {
            if (route.way().equals(way)) relay.set(state);
        });
    }

    void garble(Way way) {
        garbled.add(way);
    }

    synchronized void mendAll() {
        garbled.clear();
        states.clear();
        relays.values().forEach(relay -> relay.set(Relay.State.OPEN));
    }

    @Override
    public synchronized void close() {
        relays.values().forEach(Relay::close);
    }
}
