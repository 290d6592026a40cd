package io.rackweave.log.replicas;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;

/** Decides how a write's bytes travel: the gateway sends to the first node of each group, which passes them on. */
@FunctionalInterface
public interface FanOut {
    /** Once to each other rack. In the gateway's own rack, straight to every node. */
    FanOut BY_RACK = (topology, gateway, nodes) -> {
        var groups = new LinkedHashMap<Object, List<NodeId>>();
        for (NodeId node : nodes) {
            RackId rack = topology.rackOf(node);
            groups.computeIfAbsent(rack.equals(topology.rackOf(gateway)) ? node : rack, _ -> new ArrayList<>())
                    .add(node);
        }
        return groups.values();
    };

    /** The nodes come with the data node first, if it still needs the write. */
    Collection<List<NodeId>> groups(Topology topology, NodeId gateway, List<NodeId> nodes);
}
