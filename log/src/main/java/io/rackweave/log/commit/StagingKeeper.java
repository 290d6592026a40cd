package io.rackweave.log.commit;

import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.Staging;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.JudgeLog;
import io.rackweave.metadata.proto.LogVerdict;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.state.LeaseIds;
import java.io.IOException;
import java.util.List;

/** Settles the stagings that a coordinator left on this node: applies the one that won, and drops those that cannot. */
public record StagingKeeper(ChunkStore store, Catalog catalog) {
    private static final int PAGE = 256;

    public void settle() throws IOException {
        for (var page = store.stagings(null, PAGE); !page.isEmpty(); page = store.stagings(page.getLast(), PAGE)) {
            // Leases first: an epoch whose lease was closed by then, and that is not listed afterwards, never will be.
            var leases = JudgeLog.newBuilder()
                    .addAllLeases(page.stream()
                            .map(staging -> LeaseIds.leaseOf(staging.newEpoch()))
                            .distinct()
                            .toList());
            List<Long> open = catalog.query(Query.newBuilder().setJudgeLog(leases), LogVerdict.parser())
                    .getOpenLeasesList();
            for (Staging staging : page) {
                if (!open.contains(LeaseIds.leaseOf(staging.newEpoch()))) {
                    settle(staging);
                }
            }
        }
    }

    private void settle(Staging staging) throws IOException {
        Stripe stripe = catalog.stripe(staging.base().stripe());
        if (stripe != null && stripe.getChunks(staging.base().index()).getEpoch() == staging.newEpoch()) {
            store.apply(staging.base().withEpoch(staging.newEpoch()));
        } else {
            store.discard(staging);
        }
    }
}
