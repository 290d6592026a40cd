package io.rackweave.repair.move;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.stripes.Stripes;

/** One disk of one node. */
public record DiskId(NodeId node, long disk) {
    static DiskId of(Holder holder) {
        return new DiskId(Stripes.node(holder), holder.getDisk());
    }
}
