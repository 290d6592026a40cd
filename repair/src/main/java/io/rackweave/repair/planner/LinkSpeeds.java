package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;

/** What is known of the network, configured or measured. */
@FunctionalInterface
public interface LinkSpeeds {
    LinkSpeeds EVEN = (_, _) -> 1;

    /** How fast chunk bytes flow from one node to another: positive, and quick to answer.  */
    double bytesPerSecond(NodeId from, NodeId to);

    /** These speeds, but no more than the config's {@code network-per-peer} of the node that receives. */
    default LinkSpeeds withinPeerLimits(Topology topology) {
        return (from, to) -> Math.min(bytesPerSecond(from, to), (double)
                topology.node(to).networkPerPeer().map(Rate::bytesPerSecond).orElse(Long.MAX_VALUE));
    }
}
