package io.rackweave.stripes.read;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.metadata.proto.Holder;

/**
 * A copy of a chunk, as the gateway sees it.
 *
 * @param estimate the best guess at its cost, which moves with every measurement
 * @param proven its cost without what may be noise: that of a typical node, unless the config or repeated
 *     measurements say that it is slower
 */
public record Source(
        int chunk, Holder holder, NodeId node, RackId rack, Distance distance, Cost estimate, Cost proven) {
    /** How far a node is from the gateway, nearest first. */
    public enum Distance {
        SELF,
        SAME_RACK,
        OTHER_RACK
    }

    public boolean crossesRacks() {
        return distance == Distance.OTHER_RACK;
    }
}
