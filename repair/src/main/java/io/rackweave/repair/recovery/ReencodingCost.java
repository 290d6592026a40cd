package io.rackweave.repair.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;

/** What it takes to write a stripe again in another code. */
record ReencodingCost(Topology topology) {
    /** The worker reads what its own rack lacks, and writes all but one rack's share of the new chunks. */
    long crossRackBytes(Stripe stripe, StorageClass full, NodeId worker) {
        var rack = topology.rackOf(worker);
        long near = StripeFiles.holders(stripe).stream()
                .filter(holder -> topology.rackOf(Stripes.node(holder)).equals(rack))
                .count();
        // A rack's local parity tells the worker nothing new.
        near -= stripe.getCode().getLocalParity();
        int share = shareOf(full, topology.nodesIn(rack).size()) + full.localParity();
        int copies = copiesOf(full);
        int kept = full.repetition() > 1 ? copies / topology.racks().size() : share;
        return Math.max(0, stripe.getCode().getData() - near) * stripe.getChunkBytes()
                + (copies - kept) * Math.ceilDiv(stripe.getDataBytes(), full.data());
    }

    /** The files of one stripe, if its racks are as large as the cluster's largest. */
    int copiesOf(StorageClass full) {
        int largest = topology.racks().stream()
                .mapToInt(rack -> topology.nodesIn(rack).size())
                .max()
                .orElseThrow();
        return full.chunks() * full.repetition()
                + full.localParity() * Math.ceilDiv(full.chunks(), shareOf(full, largest));
    }

    /** How many chunks of the outer code a rack of this size takes. */
    private static int shareOf(StorageClass full, int nodes) {
        int allowed = full.rackFailures() == 0 ? full.chunks() : full.parity() / full.rackFailures();
        return Math.max(1, Math.min(nodes - full.localParity(), allowed));
    }
}
