package io.rackweave.server.node;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.log.SmallWrites;
import io.rackweave.log.lead.LogLeader;
import io.rackweave.metadata.Catalog;
import io.rackweave.repair.RepairService;
import io.rackweave.s3.S3Server;
import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.lifecycle.LifecycleRunner;
import io.rackweave.s3.protocol.RequestIds;
import io.rackweave.s3.protocol.Site;
import io.rackweave.server.admin.AdminResponse;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.server.admin.AdminRouter;
import io.rackweave.server.admin.AdminServer;
import io.rackweave.server.admin.BucketClassRoutes;
import io.rackweave.server.admin.ClassRoutes;
import io.rackweave.server.admin.JobRoutes;
import io.rackweave.server.admin.KeyRoutes;
import io.rackweave.server.admin.LocateRoute;
import io.rackweave.server.admin.LogRoutes;
import io.rackweave.server.admin.OpenApiRoute;
import io.rackweave.server.admin.Passes;
import io.rackweave.server.admin.QuotaRoutes;
import io.rackweave.server.admin.ReadCosts;
import io.rackweave.server.admin.RecoveryRoutes;
import io.rackweave.server.admin.StatusRoute;
import io.rackweave.server.admin.TrafficRoute;
import io.rackweave.server.admin.UserRoutes;
import io.rackweave.server.classes.ClassChanges;
import io.rackweave.server.collect.ChunkCollector;
import io.rackweave.server.collect.LeaseReaper;
import io.rackweave.server.collect.TrashCollector;
import io.rackweave.server.restore.CatalogRoutes;
import io.rackweave.server.restore.ChunkSurvey;
import io.rackweave.server.restore.Reconciliation;
import io.rackweave.server.users.ClusterCredentials;
import io.rackweave.server.users.KeyPair;
import io.rackweave.server.users.UserStore;
import io.rackweave.transport.EventLoops;
import io.rackweave.transport.NettyTransport;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** A running node. It serves S3 and the admin API, stores chunks, and may vote in the catalog. */
public final class Node implements AutoCloseable {
    private static final Duration COLLECT_EVERY = Duration.ofSeconds(2);
    private static final Duration WATCH_EVERY = Duration.ofSeconds(2);
    private static final Duration SWEEP_EVERY = Duration.ofMinutes(1);

    private static final Duration WATCH_DISKS_EVERY = Duration.ofMillis(500);
    private static final Duration FOLLOW_CLASSES_EVERY = Duration.ofSeconds(1);

    private static final Duration REWRITE_EVERY = Duration.ofSeconds(1);
    private static final Duration LOG_ROUND = Duration.ofSeconds(1);
    private static final Duration LOG_UPKEEP_EVERY = Duration.ofSeconds(5);

    private final Lifetime lifetime;
    private final Membership member;
    private final Readiness readiness;
    private final AdminServer admin;

    /** Returns once the ports are bound; the node becomes ready when enough of its cluster is up. */
    public static Node start(ClusterConfig config, NodeId id, Secrets secrets, Machine machine) throws IOException {
        NodeConfig self = configOf(config, id);
        var lifetime = new Lifetime(id);
        try {
            var node = new Node(new Membership(config, self, secrets, machine, lifetime), secrets, machine, lifetime);
            var _ = node.member.rejection.thenRunAsync(node::close, Thread::startVirtualThread);
            return node;
        } catch (IOException | RuntimeException e) {
            lifetime.close();
            throw e;
        }
    }

    static NodeConfig configOf(ClusterConfig config, NodeId id) throws StartupException {
        return config.topology()
                .find(id)
                .orElseThrow(() -> new StartupException("The config has no node '%s'. Give --id one of %s."
                        .formatted(id, config.topology().nodeIds())));
    }

    private Node(Membership member, Secrets secrets, Machine machine, Lifetime lifetime) throws IOException {
        this.lifetime = lifetime;
        this.member = member;
        Site site = Sites.of(member.config().s3(), machine, lifetime);
        var monitoring = new Monitoring(member, machine, lifetime);
        var paths = new DataPaths(member, machine, lifetime);
        readiness = new Readiness(member, paths.placer);
        RepairService repair = lifetime.own(RepairWiring.service(member, paths, machine));
        TrafficRoute.serveOn(member.transport, member.traffic);
        List<AdminRoute> routes = adminRoutes(paths, repair);
        var users = new UserStore(member.catalog, member.keys);
        routes.addAll(
                new UserRoutes(users, paths.storage.buckets(), secrets.accessKey(), machine.clock(), machine.random())
                        .routes());

        LogLeader logLeader = paths.smallWrites.leader(repair.claims());
        new LogJobs(logLeader, member.catalog, member.transport, member.health).addTo(repair);
        routes.addAll(new LogRoutes(member.catalog, repair.jobs()).routes());

        routes.addAll(ChangeWiring.routes(member, paths.smallWrites, logLeader, repair, lifetime));
        var classes = new ClassChanges(
                member.classes,
                new ClassChanges.Parts(
                        member.catalog,
                        member.transport,
                        member.health,
                        repair,
                        paths.smallWrites.writer().allocator(),
                        logLeader.compactor(),
                        machine.clock()));
        routes.addAll(new ClassRoutes(classes).routes());
        routes.addAll(new BucketClassRoutes(member.catalog, member.classes).routes());

        new ChunkSurvey(member.store).serveOn(member.transport);
        routes.addAll(new CatalogRoutes(member.catalog, member.raft, member.health::topology)
                .addTo(
                        repair,
                        new Reconciliation(
                                member.catalog, member.transport, member.health, paths.smallWrites.mover())));
        member.connect(lifetime);
        lifetime.every(
                FOLLOW_CLASSES_EVERY,
                "following the storage classes",
                member::hasJoined,
                () -> classes.round(member.raft.isLeader()));
        lifetime.every(WATCH_EVERY, "checking the key ring", member::hasJoined, () -> {
            member.keys.checkSecret();
            member.keys.upgradeSeal();
        });
        startKeepingTheLog(paths.smallWrites, logLeader);
        var disks = new DiskWatch(member, paths.smallWrites.log(), machine.files());
        lifetime.every(WATCH_DISKS_EVERY, "watching the disks", disks::look);
        lifetime.every(WATCH_DISKS_EVERY, "restarting the catalog's replica", disks::retryReplica);
        startCollecting(machine);
        lifetime.every(REWRITE_EVERY, "rewriting fragmented objects", member.raft::isLeader, paths.rewrites::round);
        var lifecycle = new LifecycleRunner(
                paths.storage, machine.clock(), member.config().s3().lifecycleDay());
        lifetime.every(lifecycle.pause(), "applying lifecycle rules", () -> lifecycle.run(member.raft::isLeader));
        repair.start();
        lifetime.every(WATCH_EVERY, "looking for stripes to repair", member.raft::isLeader, repair::startDueJobs);
        var credentials = new ClusterCredentials(new KeyPair(secrets.accessKey(), secrets.secretKey()), users);
        var passes = new Passes(secrets.adminToken(), secrets.clusterSecret(), machine.clock());
        routes.addAll(new ConsoleWiring(member, paths.storage, credentials, machine.clock()).routes(secrets, passes));
        EventLoops loops = machine.loops();
        S3Server s3 = lifetime.own(S3Server.start(
                new S3Server.Network(
                        loops.group(),
                        loops.serverChannel(),
                        loops.allocator(),
                        member.address(member.self.port()),
                        site),
                paths.storage,
                credentials,
                machine.clock(),
                machine.random(),
                S3Limits.DEFAULT,
                monitoring::served));
        member.report.follow(new ClientLoad(s3::nanosAtWork, System::nanoTime));
        routes.add(monitoring.route(readiness, paths, repair.jobs(), s3, site));
        admin = lifetime.own(AdminServer.start(
                member.address(member.self.adminPort()),
                site,
                new AdminRouter(routes, secrets.adminToken(), passes::isSession),
                loops,
                new RequestIds(machine.random().nextLong()),
                monitoring::called));
    }

    private List<AdminRoute> adminRoutes(DataPaths paths, RepairService repair) {
        var routes = new ArrayList<AdminRoute>();
        routes.add(AdminRoute.get("/health/live", _ -> AdminResponse.ok(Map.of("live", true)))
                .withoutToken());
        routes.add(AdminRoute.get("/health/ready", _ -> readiness.answer()).withoutToken());
        routes.add(AdminRoute.get(
                "/admin/v1/status",
                request -> new StatusRoute(
                                member.classes.configWithFormer(),
                                member.health,
                                member.catalog,
                                member.raft,
                                new ReadCosts(member.costs, paths.links))
                        .handle(request)));
        routes.add(AdminRoute.get("/admin/v1/openapi", new OpenApiRoute()));
        routes.addAll(new KeyRoutes(member.keys).routes());
        routes.add(AdminRoute.get("/admin/v1/traffic", new TrafficRoute(member.transport, member.health)));
        routes.add(AdminRoute.get("/admin/v1/locate", new LocateRoute(member.catalog, paths.contentReader)));
        routes.addAll(new RecoveryRoutes(member.config(), repair).routes());
        routes.addAll(new QuotaRoutes(member.catalog).routes());
        routes.addAll(new JobRoutes(repair.jobs()).routes());
        return routes;
    }

    private void startKeepingTheLog(SmallWrites log, LogLeader leader) {
        lifetime.every(LOG_ROUND, "watching the log's size", () -> member.report.wantsCommit(log.wantsCommit()));
        lifetime.every(LOG_ROUND, "keeping the log", member::hasJoined, log.keeper()::round);
        lifetime.every(LOG_UPKEEP_EVERY, "settling stagings", member::hasJoined, log.stagings()::settle);
        lifetime.every(LOG_UPKEEP_EVERY, "releasing idle stripes", log.writer().allocator()::releaseIfIdle);
        lifetime.every(LOG_ROUND, "committing", member.raft::isLeader, leader.trigger()::round);
        lifetime.every(LOG_UPKEEP_EVERY, "compacting", member.raft::isLeader, leader.compactor()::round);
    }

    private void startCollecting(Machine machine) {
        var chunks = new ChunkCollector(member.self.id(), member.catalog, member.store);
        var trash = new TrashCollector(member.catalog, member.transport, member.health, machine.clock());
        var leases = new LeaseReaper(member.catalog, member.health, System::nanoTime);
        lifetime.every(COLLECT_EVERY, "collecting chunks", member::hasJoined, chunks::collect);
        lifetime.every(SWEEP_EVERY, "sweeping chunks", member::hasJoined, chunks::sweep);
        lifetime.every(COLLECT_EVERY, "emptying the trash", member.raft::isLeader, trash::collect);
        lifetime.every(COLLECT_EVERY, "closing abandoned leases", member.raft::isLeader, leases::reap);
    }

    public NodeConfig config() {
        return member.self;
    }

    public Catalog catalog() {
        return member.catalog;
    }

    /** What the admin port serves. */
    public List<AdminRoute> adminRoutes() {
        return admin.routes();
    }

    public NettyTransport peerTransport() {
        return member.transport;
    }

    public NettyTransport raftTransport() {
        return member.raftTransport;
    }

    public boolean isReady() {
        return readiness.obstacle().isEmpty();
    }

    /** Whether every node of the cluster is up, as far as this one knows. */
    public boolean seesAllNodes() {
        return topology().nodeIds().stream().allMatch(member.health::isUp);
    }

    /** The members as this node knows them now. */
    public Topology topology() {
        return member.health.topology();
    }

    /** Completes with the reason if the node finds that it does not belong to the cluster. It then closes itself. */
    public CompletableFuture<StartupException> rejection() {
        return member.rejection.copy();
    }

    @Override
    public void close() {
        lifetime.close();
    }
}
