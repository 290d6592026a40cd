package io.rackweave.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The nodes and their racks, in the config's order and then in that of joining. Immutable. A removed node is in no list
 * but {@link #knownIds}, and can still be looked up, since a record that was read earlier may name it.
 */
public final class Topology {
    private final List<NodeConfig> nodes;
    private final List<NodeId> nodeIds;
    private final Map<NodeId, NodeState> states;
    private final Map<NodeId, NodeConfig> byId = new LinkedHashMap<>();
    private final Map<RackId, List<NodeConfig>> byRack = new LinkedHashMap<>();

    public Topology(List<NodeConfig> nodes) {
        this(nodes, Map.of());
    }

    /** A node that {@code states} omits is active. */
    public Topology(List<NodeConfig> known, Map<NodeId, NodeState> states) {
        this.states = new HashMap<>(states);
        this.states.values().removeIf(state -> state == NodeState.ACTIVE);
        nodes = known.stream()
                .filter(node -> states.get(node.id()) != NodeState.REMOVED)
                .toList();
        if (nodes.isEmpty()) throw new IllegalArgumentException("A topology needs at least one node");
        nodeIds = nodes.stream().map(NodeConfig::id).toList();
        for (NodeConfig node : known) {
            if (byId.put(node.id(), node) != null)
                throw new IllegalArgumentException("Two nodes are named " + node.id());
        }
        for (NodeConfig node : nodes) {
            byRack.computeIfAbsent(node.rack(), _ -> new ArrayList<>()).add(node);
        }
        byRack.replaceAll((_, members) -> List.copyOf(members));
    }

    /** Racks a, b, ... of the given sizes, with nodes a1, a2, ... on loopback ports 9000, 9010, ... */
    public static Topology ofRackSizes(int... sizes) {
        List<NodeConfig> nodes = new ArrayList<>();
        for (int index = 0; index < sizes.length; index++) {
            String rack = String.valueOf((char) ('a' + index % 26)).repeat(index / 26 + 1);
            for (int number = 1; number <= sizes[index]; number++) {
                String id = rack + number;
                nodes.add(NodeConfig.of(id, rack, "127.0.0.1", 9000 + 10 * nodes.size(), Path.of("data", id)));
            }
        }
        return new Topology(nodes);
    }

    public List<NodeConfig> nodes() {
        return nodes;
    }

    public List<NodeId> nodeIds() {
        return nodeIds;
    }

    /** With the removed nodes, which serve clients for as long as they run. */
    public List<NodeId> knownIds() {
        return List.copyOf(byId.keySet());
    }

    /** The nodes that may be given chunks, log records and votes. */
    public List<NodeId> activeIds() {
        return states.isEmpty()
                ? nodeIds
                : nodeIds.stream().filter(this::isActive).toList();
    }

    public boolean isActive(NodeId id) {
        return byId.containsKey(id) && !states.containsKey(id);
    }

    public NodeState state(NodeId id) {
        return states.getOrDefault(node(id).id(), NodeState.ACTIVE);
    }

    /** Only the active nodes, of which there must be one. */
    public Topology active() {
        return states.isEmpty()
                ? this
                : new Topology(activeIds().stream().map(this::node).toList());
    }

    public Topology with(NodeId id, NodeState state) {
        var next = new HashMap<>(states);
        next.put(node(id).id(), state);
        return new Topology(List.copyOf(byId.values()), next);
    }

    public List<RackId> racks() {
        return List.copyOf(byRack.keySet());
    }

    public Optional<NodeConfig> find(NodeId id) {
        return Optional.ofNullable(byId.get(id));
    }

    /** Throws {@link IllegalArgumentException}, listing the known nodes, if there is no such node. */
    public NodeConfig node(NodeId id) {
        NodeConfig node = byId.get(id);
        if (node == null)
            throw new IllegalArgumentException("There is no node " + id + ". The nodes are " + byId.keySet());
        return node;
    }

    public RackId rackOf(NodeId id) {
        return node(id).rack();
    }

    public List<NodeConfig> nodesIn(RackId rack) {
        return byRack.getOrDefault(rack, List.of());
    }

    int[] rackSizes() {
        return byRack.values().stream().mapToInt(List::size).toArray();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Topology topology && nodes.equals(topology.nodes) && states.equals(topology.states);
    }

    @Override
    public int hashCode() {
        return nodes.hashCode();
    }

    @Override
    public String toString() {
        return nodes.toString();
    }
}
