package io.rackweave.repair.move;

import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import java.util.ArrayList;
import java.util.List;

/** One copy of a chunk, and the disk that it goes to. */
record Move(int chunk, Holder from, DiskId to) {
    /** The copies of a stripe, each as a move to where it is. */
    static List<Move> copiesOf(Stripe stripe) {
        var copies = new ArrayList<Move>();
        for (int chunk = 0; chunk < stripe.getChunksCount(); chunk++) {
            for (Holder holder : stripe.getChunks(chunk).getHoldersList()) {
                copies.add(new Move(chunk, holder, DiskId.of(holder)));
            }
        }
        return copies;
    }

    DiskId source() {
        return DiskId.of(from);
    }

    Move toward(DiskId target) {
        return new Move(chunk, from, target);
    }

    boolean leavesNode() {
        return !to.node().value().equals(from.getNode());
    }

    boolean leavesRack(Topology topology) {
        return !topology.rackOf(to.node()).equals(topology.rackOf(Stripes.node(from)));
    }
}
