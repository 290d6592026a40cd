package io.rackweave.config.layout;

import io.rackweave.config.NodeId;

/** What it costs to copy a byte between two nodes, in any one unit. From a node to itself, that of its own links. */
@FunctionalInterface
public interface LinkCosts {
    LinkCosts EVEN = (_, _) -> 1;

    double of(NodeId from, NodeId to);
}
