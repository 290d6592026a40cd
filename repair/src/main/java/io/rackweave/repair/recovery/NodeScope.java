package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.FindStripes;
import java.io.IOException;
import java.util.Collection;

/** The stripes that a node's recovery answers for. */
public final class NodeScope {
    private NodeScope() {}

    public static FindStripes heldBy(Collection<NodeId> nodes, StripeIndex index) throws IOException {
        return FindStripes.newBuilder()
                .addAllOnDisks(index.disks().stream()
                        .filter(disk -> nodes.contains(new NodeId(disk.getNode())))
                        .toList())
                .build();
    }

    /** Narrow stripes are what a node missed while it was away. Damage is taken along, as it is as urgent. */
    static FindStripes owedBy(Collection<NodeId> nodes, StripeIndex index) throws IOException {
        return heldBy(nodes, index).toBuilder().setNarrow(true).setDamaged(true).build();
    }
}
