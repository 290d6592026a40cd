package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import io.rackweave.config.layout.LinkCosts;
import java.util.function.Function;

/** What is known of the network, configured or measured. */
@FunctionalInterface
public interface LinkSpeeds {
    LinkSpeeds EVEN = (_, _) -> 1;

    /** How fast chunk bytes flow from one node to another: positive, and quick to answer. */
    double bytesPerSecond(NodeId from, NodeId to);

    /** The time that a byte takes, weighed more heavily where it crosses racks. */
    default LinkCosts costs(Function<NodeId, RackId> rackOf) {
        return (from, to) -> (rackOf.apply(from).equals(rackOf.apply(to)) ? 1 : PathChooser.WORTH_MORE_CROSSINGS)
                / bytesPerSecond(from, to);
    }

    /** These speeds, but no more than the config's {@code network-per-peer} of the node that receives. */
    default LinkSpeeds withinPeerLimits(Topology topology) {
        return (from, to) -> Math.min(bytesPerSecond(from, to), (double)
                topology.node(to).networkPerPeer().map(Rate::bytesPerSecond).orElse(Long.MAX_VALUE));
    }
}
