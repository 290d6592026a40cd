package io.rackweave.stripes.plan;

import io.rackweave.config.NodeId;

/** Where the bytes of one computed chunk end up. */
public sealed interface Output {
    /** The chunk's index in its stripe. */
    int chunk();

    NodeId node();

    /** A new chunk file, kept only if it has the checksum that the plan's stripe records for that chunk. */
    record Store(int chunk, NodeId node, long file) implements Output {}

    /** Handed to the caller's {@link SliceSink}. The node must be the one that runs the plan. */
    record Deliver(int chunk, NodeId node) implements Output {}
}
