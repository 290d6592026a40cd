package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;

/** Where the bytes of one computed chunk end up. */
public sealed interface Output {
    /** The chunk's index in its stripe. */
    int chunk();

    NodeId node();

    /**
     * A new chunk file, kept only if it has the checksum that the plan's stripe records for that chunk.
     *
     * @param disk 0 leaves the choice to the node
     */
    record Store(int chunk, NodeId node, long file, long disk) implements Output {
        public Store(int chunk, NodeId node, long file) {
            this(chunk, node, file, 0);
        }
    }

    /** Handed to the caller's {@link SliceSink}. The node must be the one that runs the plan. */
    record Deliver(int chunk, NodeId node) implements Output {}
}
