package io.rackweave.repair.recovery;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.layout.LinkCosts;
import io.rackweave.ec.Kernel;
import io.rackweave.metadata.Catalog;
import io.rackweave.repair.planner.CopyPlanner;
import io.rackweave.repair.planner.LinkSpeeds;
import io.rackweave.repair.planner.RepairPlanner;
import io.rackweave.stripes.StripeClaims;
import io.rackweave.stripes.plan.PlanRunner;
import io.rackweave.transport.Ticker;
import java.time.Duration;
import java.util.Optional;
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
        Ticker ticker,
        RandomGenerator random,
        SalvageWorker salvage) {
    private static final Duration NEWS_TIME = Duration.ofSeconds(3);
    private static final Duration NEWS_POLL = Duration.ofMillis(100);

    public Tools(
            Cluster cluster,
            Catalog catalog,
            ChunkClient chunks,
            PlanRunner runner,
            Reencoding reencoding,
            RepairPlanner.Factory planners,
            LinkSpeeds speeds,
            StripeClaims claims,
            Ticker ticker,
            RandomGenerator random) {
        this(
                cluster,
                catalog,
                chunks,
                runner,
                reencoding,
                planners,
                speeds,
                claims,
                ticker,
                random,
                new SalvageWorker(reencoding.transport(), catalog, cluster, Kernel.scalar(), ByteBufAllocator.DEFAULT));
    }

    /** The cluster now, with no node given up early. */
    public Outlook outlook() {
        return Outlook.of(cluster, Optional.empty());
    }

    public StripeIndex index() {
        return new StripeIndex(catalog);
    }

    /** An operator recovers a node the moment that it is back, which may be before its next heartbeat. */
    void awaitNewsOf(NodeId node) throws InterruptedException {
        for (long polls = NEWS_TIME.dividedBy(NEWS_POLL);
                polls > 0 && !cluster.disks().containsKey(node);
                polls--) {
            ticker.sleep(NEWS_POLL.toNanos());
        }
    }

    RepairPlanner newPlanner() {
        return new CopyPlanner(planners.create(this::rackOf, speeds), linkCosts());
    }

    Triage newTriage() {
        return new Triage(random, linkCosts());
    }

    public LinkCosts linkCosts() {
        return speeds.costs(this::rackOf);
    }

    private RackId rackOf(NodeId node) {
        return cluster.config().topology().rackOf(node);
    }
}
