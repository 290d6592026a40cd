package io.rackweave.server.node;

import io.rackweave.log.SmallWrites;
import io.rackweave.log.lead.LogLeader;
import io.rackweave.repair.RepairService;
import io.rackweave.repair.move.Rebalance;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.server.admin.ChangeRoutes;
import io.rackweave.server.members.Drains;
import io.rackweave.server.members.StopCheck;
import io.rackweave.server.members.Vacancy;
import java.time.Duration;
import java.util.List;

/** Wires up drains, rebalancing and the check before a stop. */
final class ChangeWiring {
    private static final Duration REVIEW_EVERY = Duration.ofMillis(500);

    private ChangeWiring() {}

    /** Registers the jobs and their handlers, and returns their routes. */
    static List<AdminRoute> routes(
            Membership member, SmallWrites log, LogLeader logLeader, RepairService repair, Lifetime lifetime) {
        var vacancy = new Vacancy(member.transport);
        vacancy.serve(member.catalog, member.store, log);
        var drains = new Drains(member.registry, member.health, member.raft, repair, logLeader, vacancy);
        var rebalance = new Rebalance(repair.tools(), drains::disks);
        drains.register();
        repair.register(Rebalance.KIND, rebalance);
        lifetime.every(REVIEW_EVERY, "reviewing drains", member.raft::isLeader, drains::review);
        var stopCheck =
                new StopCheck(member.catalog, member.raft, member.health, member::config, member.damage::inquire);
        return new ChangeRoutes(drains, rebalance, stopCheck).routes();
    }
}
