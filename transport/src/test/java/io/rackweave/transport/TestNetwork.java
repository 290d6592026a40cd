package io.rackweave.transport;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Real transports on loopback, with links that a test can break. A cut link drops its connections and refuses new
 * ones; a frozen link holds all bytes until it is healed.
 */
public final class TestNetwork implements AutoCloseable {
    static final String SECRET = "a secret for tests only";

    private record Node(
            NettyTransport transport, TransportSettings settings, InetSocketAddress address, Traffic traffic) {}

    private record Way(NodeId from, NodeId to) {}

    private final EventLoops loops;
    private final Map<NodeId, Node> nodes = new LinkedHashMap<>();
    private final Map<NodeId, NodeIdentity> identities = new HashMap<>();
    private final Map<Way, Relay> relays = new HashMap<>();
    private final Map<Way, Relay.State> states = new HashMap<>();

    /** Starts with no nodes. */
    public TestNetwork(ByteBufAllocator allocator) {
        loops = new EventLoops(2, allocator);
    }

    /** Each node's rack is its name without the digits at the end: {@code of("a1", "a2", "b1")}. */
    public static TestNetwork of(String... names) {
        var network = new TestNetwork(PooledByteBufAllocator.DEFAULT);
        for (String name : names) network.add(new NodeId(name), new RackId(name.replaceAll("\\d+$", "")));
        return network;
    }

    /** Nodes a1, a2, ..., b1, ... in racks a, b, ... */
    public static TestNetwork racks(int racks, int nodesEach) {
        var names = new String[racks * nodesEach];
        Arrays.setAll(names, i -> Character.toString('a' + i / nodesEach) + (i % nodesEach + 1));
        return of(names);
    }

    public NettyTransport add(NodeId node, RackId rack) {
        return add(node, new TransportSettings("test", rack, true));
    }

    public synchronized NettyTransport add(NodeId node, TransportSettings settings) {
        return add(identities.computeIfAbsent(node, _ -> new NodeIdentity(node, SECRET)), settings);
    }

    synchronized NettyTransport add(NodeIdentity identity, TransportSettings settings) {
        NodeId id = identity.node();
        Traffic traffic = nodes.containsKey(id) ? traffic(id) : new Traffic();
        var transport = new NettyTransport(settings, identity, peer -> find(id, peer), traffic, loops);
        try {
            InetSocketAddress address = transport.listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            nodes.put(id, new Node(transport, settings, address, traffic));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return transport;
    }

    /** Closes the node's transport, and gives it a new one with no handlers. */
    public NettyTransport restart(NodeId node) {
        transport(node).close();
        return add(node, node(node).settings());
    }

    public synchronized List<NodeId> nodes() {
        return List.copyOf(nodes.keySet());
    }

    public NettyTransport transport(NodeId node) {
        return node(node).transport();
    }

    public NettyTransport transport(String node) {
        return transport(new NodeId(node));
    }

    public RackId rack(NodeId node) {
        return node(node).settings().rack();
    }

    public Traffic traffic(NodeId node) {
        return node(node).traffic();
    }

    /** Summed over all nodes. */
    public Traffic.Sent sent(Purpose purpose) {
        return nodes().stream()
                .map(node -> traffic(node).sent(purpose))
                .reduce(new Traffic.Sent(0, 0), Traffic.Sent::plus);
    }

    public EventLoops loops() {
        return loops;
    }

    public ByteBufAllocator allocator() {
        return loops.allocator();
    }

    public void cut(NodeId node) {
        nodes().forEach(other -> cut(node, other));
    }

    public void cut(NodeId one, NodeId other) {
        set(one, other, Relay.State.CUT);
    }

    public void freeze(NodeId node) {
        nodes().forEach(other -> freeze(node, other));
    }

    public void freeze(NodeId one, NodeId other) {
        set(one, other, Relay.State.FROZEN);
    }

    public void heal(NodeId node) {
        nodes().forEach(other -> heal(node, other));
    }

    public void heal(NodeId one, NodeId other) {
        set(one, other, Relay.State.OPEN);
    }

    @Override
    public void close() {
        nodes().forEach(node -> transport(node).close());
        synchronized (this) {
            relays.values().forEach(Relay::close);
        }
        loops.close();
    }

    InetSocketAddress address(NodeId node) {
        return node(node).address();
    }

    synchronized Relay relay(NodeId from, NodeId to) {
        return relays.computeIfAbsent(new Way(from, to), way -> {
            try {
                return new Relay(() -> address(to), states.getOrDefault(way, Relay.State.OPEN));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private synchronized Node node(NodeId id) {
        Node node = nodes.get(id);
        if (node == null) throw new IllegalArgumentException("no node " + id + " among " + nodes.keySet());
        return node;
    }

    private synchronized Optional<PeerDirectory.Peer> find(NodeId from, NodeId to) {
        if (!nodes.containsKey(to)) return Optional.empty();
        return Optional.of(new PeerDirectory.Peer(relay(from, to).address(), rack(to)));
    }

    private synchronized void set(NodeId one, NodeId other, Relay.State state) {
        for (Way way : List.of(new Way(one, other), new Way(other, one))) {
            states.put(way, state);
            if (relays.containsKey(way)) relays.get(way).set(state);
        }
    }
}
