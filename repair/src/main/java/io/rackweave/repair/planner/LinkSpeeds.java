package io.rackweave.repair.planner;

import io.rackweave.config.NodeId;

/** What is known of the network, configured or measured. */
@FunctionalInterface
public interface LinkSpeeds {
    LinkSpeeds EVEN = (_, _) -> 1;

    /** How fast chunk bytes flow from one node to another: positive, and quick to answer. Only ratios matter. */
    double bytesPerSecond(NodeId from, NodeId to);
}
