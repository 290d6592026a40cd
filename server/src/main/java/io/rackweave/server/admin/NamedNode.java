package io.rackweave.server.admin;

import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Topology;
import java.util.List;
import java.util.Map;

/** The refusals for a node that a route's path names. */
final class NamedNode {
    private NamedNode() {}

    static AdminResponse noSuchNode(NodeId node, Topology topology) {
        List<String> known = topology.nodeIds().stream().map(NodeId::value).toList();
        String error = "There is no node '%s'. The nodes are %s.".formatted(node, String.join(", ", known));
        return new AdminResponse(404, Map.of("error", error, "nodes", known));
    }

    static void requireMember(NodeId node, Topology topology) {
        if (topology.state(node) == NodeState.REMOVED) {
            throw new AdminException(
                    409,
                    "Node " + node + " was removed and holds nothing. Started with empty directories, it joins again.");
        }
    }
}
