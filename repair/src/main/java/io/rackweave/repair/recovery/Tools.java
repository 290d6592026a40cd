package io.rackweave.repair.recovery;

import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.metadata.Catalog;
import io.rackweave.repair.planner.LinkSpeeds;
import io.rackweave.repair.planner.RepairPlanner;
import io.rackweave.stripes.plan.PlanRunner;
import java.util.random.RandomGenerator;

/** What recovery works with. The random generator must be thread-safe. */
public record Tools(
        Cluster cluster,
        Catalog catalog,
        ChunkClient chunks,
        PlanRunner runner,
        Reencoding reencoding,
        RepairPlanner.Factory planners,
        LinkSpeeds speeds,
        StripeClaims claims,
        RandomGenerator random) {
    StripeIndex index() {
        return new StripeIndex(catalog);
    }

    RepairPlanner newPlanner() {
        return planners.create(node -> cluster.config().topology().rackOf(node), speeds);
    }
}
