package io.rackweave.server.node;

import com.google.protobuf.ByteString;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkService;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.DiskQueue;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.metadata.raft.RaftSettings;
import io.rackweave.metadata.raft.RocksThreads;
import io.rackweave.metadata.state.CatalogLogic;
import io.rackweave.server.classes.ClassRegistry;
import io.rackweave.server.keys.KeyRing;
import io.rackweave.server.members.Admission;
import io.rackweave.server.members.Gossip;
import io.rackweave.server.members.LevelRaiser;
import io.rackweave.server.members.Registry;
import io.rackweave.server.members.Roster;
import io.rackweave.server.members.Seats;
import io.rackweave.server.members.Vetting;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.proto.DiskFault;
import io.rackweave.stripes.read.PeerCosts;
import io.rackweave.stripes.salvage.BlockReader;
import io.rackweave.stripes.salvage.DamageSurveys;
import io.rackweave.transport.FailureDetector;
import io.rackweave.transport.NettyTransport;
import io.rackweave.transport.NodeIdentity;
import io.rackweave.transport.PeerDirectory;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Ticker;
import io.rackweave.transport.Traffic;
import io.rackweave.transport.TransportSettings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;

/** A node's place in its cluster: its disks, its links to the others, and the catalog. All else is built on these. */
final class Membership {
    private static final Duration REPORT_EVERY = Duration.ofMillis(500);
    private static final Duration COMPARE_CLUSTERS_EVERY = Duration.ofSeconds(2);
    private static final Duration FOLLOW_MEMBERS_EVERY = Duration.ofMillis(250);
    private static final Duration CLOSE_LEASES_EVERY = Duration.ofSeconds(1);

    final NodeConfig self;
    final DataDirectories directories;
    final Roster roster;
    final ClassRegistry classes;
    final ChunkStore store;
    final Traffic traffic = new Traffic();
    final NettyTransport transport;
    final NettyTransport raftTransport;
    final RaftNode raft;
    final Catalog catalog;
    final KeyRing keys;
    final FailureDetector detector;
    final ClusterHealth health;
    final OwnReport report;
    final PeerCosts costs;
    final Registry registry;
    final DamageSurveys damage;
    /** Completes if the node turns out not to belong to the cluster around it. */
    final CompletableFuture<StartupException> rejection = new CompletableFuture<>();

    Membership(ClusterConfig config, NodeConfig self, Secrets secrets, Machine machine, Lifetime lifetime)
            throws IOException {

        this.self = self;
        directories = lifetime.own(DataDirectories.open(self));
        Optional<UUID> recordedCluster = directories.cluster();
        for (Path path : directories.paths()) {
            new Ballast(path, machine.files()).releaseIfNeeded();
        }
        directories.upgrade();
        store = lifetime.own(ChunkStore.open(
                directories.paths().stream().map(DataDirectories::chunksIn).toList(),
                machine.files(),
                machine.loops().allocator(),
                machine.random()));
        // One for each disk's index. The catalog brings its own.
        lifetime.own(new RocksThreads(directories.paths().size()));

        roster = new Roster(config.topology(), self, firstDirectory().resolve("members"), queueOf(firstDirectory()));
        classes = new ClassRegistry(config, self.id(), roster::topology, this::catalog, this::isUpgraded);
        Supplier<List<NodeId>> members = () -> roster.topology().nodeIds();
        var identity = new NodeIdentity(self.id(), secrets.clusterSecret());
        transport = lifetime.own(new NettyTransport(
                new TransportSettings(config.name(), self.rack(), config.peerTls()),
                identity,
                machine.routes().apply(directory(roster, NodeConfig::peerPort)),
                traffic,
                machine.loops()));
        raftTransport = lifetime.own(NettyTransport.urgent(
                new TransportSettings(config.name(), self.rack(), true),
                identity,
                machine.routes().apply(directory(roster, NodeConfig::raftPort)),
                traffic,
                machine.loops()));
        detector = lifetime.own(new FailureDetector(transport, members, this::reportBytes, Ticker.SYSTEM));
        raft = lifetime.own(RaftNode.start(
                new RaftSettings(firstDirectory().resolve("catalog"), members, this::wantedVoters, recordedCluster),
                transport,
                raftTransport,
                machine.catalogLogic().apply(new CatalogLogic()),
                machine.clock(),
                machine.random()));
        catalog = new Catalog(raft.state(), self.id(), System::nanoTime);
        keys = new KeyRing(catalog, secrets.clusterSecret(), machine.clock(), machine.random());
        costs = new PeerCosts(self.id(), roster::topology, System::nanoTime);
        LongPredicate retired = disk -> roster.isRetired(self.id(), disk);
        store.passOver(retired);
        report = new OwnReport(store, catalog, costs, roster::revision, retired, firstDirectory());
        recordedCluster.ifPresent(report::joined);
        health = new ClusterHealth(detector, roster::topology, self.id(), report::current);
        registry = new Registry(catalog, roster);
        damage = new DamageSurveys(
                new BlockReader(new ChunkClient(transport), machine.loops().allocator(), Purpose.SCRUB),
                System::nanoTime);
        ChunkService.serve(store, transport);
    }

    /** The config file's settings, with the members and the storage classes as they are now. */
    ClusterConfig config() {
        return classes.config();
    }

    private Catalog catalog() {
        return catalog;
    }

    /** Holds the catalog and the log, beside its share of chunks. */
    Path firstDirectory() {
        return self.data().getFirst();
    }

    /** Runs the file I/O of a data directory. */
    DiskQueue queueOf(Path directory) {
        return store.queueOf(DataDirectories.chunksIn(directory));
    }

    private static PeerDirectory directory(Roster roster, ToIntFunction<NodeConfig> port) {
        return id -> roster.locate(id)
                .map(node -> new PeerDirectory.Peer(
                        InetSocketAddress.createUnresolved(node.host(), port.applyAsInt(node)), node.rack()));
    }

    private ByteString reportBytes() {
        return report.current().toByteString();
    }

    private Set<NodeId> wantedVoters(Set<NodeId> current) {
        Set<NodeId> wanted = new Seats(
                        this::config, detector, this::catalog, node -> isUnfitToVote(node, current.contains(node)))
                .wanted(current);
        // This node's file may be older than the classes, and ask for fewer voters than they need.
        return classes.isKnown() || wanted.size() >= current.size() ? wanted : current;
    }

    /** The members are recorded only once every node has shown that it runs this release. */
    private boolean isUpgraded() {
        return roster.revision() > 0;
    }

    /** A voter whose disk hangs keeps its seat for as long as one that is down, but no such node is given one. */
    private boolean isUnfitToVote(NodeId node, boolean votes) {
        Optional<Duration> waitFor = votes ? config().recovery().autoAfter() : Optional.of(Duration.ZERO);
        return health.hasLost(node, DiskFault.Part.CATALOG, waitFor)
                || health.hasLost(node, DiskFault.Part.LOG, waitFor);
    }

    /** Call it once every handler is registered. Joining goes on in the background. */
    void connect(Lifetime lifetime) throws IOException {
        var gossip = new Gossip(transport, health, roster);
        var admission = new Admission(registry, gossip, raft);
        gossip.serve();
        admission.serve();
        transport.listen(address(self.peerPort()));
        raftTransport.listen(address(self.raftPort()));
        detector.start();
        store.keepProbing();
        lifetime.once("joining the cluster", () -> {
            UUID clusterId = raft.awaitClusterId();
            Lifetime.runBlocking(() -> directories.join(clusterId));
            report.joined(clusterId);
        });
        var vetting = new Vetting(
                gossip,
                transport::refusalBy,
                self.data(),
                () -> directories.clusters().stream().findFirst(),
                System::nanoTime);
        // Before the S3 port opens, and again for as long as too few peers have answered.
        vetting.check();
        lifetime.every(FOLLOW_MEMBERS_EVERY, "following the members", () -> followMembers(vetting, gossip, admission));
        lifetime.every(REPORT_EVERY, "looking at the disks", report::refresh);
        lifetime.every(CLOSE_LEASES_EVERY, "closing leases", catalog::closeSpentLeases);
        lifetime.every(COMPARE_CLUSTERS_EVERY, "checking its peers", this::complainOfStrangers);
    }

    private void followMembers(Vetting vetting, Gossip gossip, Admission admission) throws IOException {
        try {
            vetting.check();
            gossip.round(raft.isLeader());
            if (raft.isLeader()) {
                admission.lead();
                new LevelRaiser(catalog, health, roster).round();
            }
            admission.apply();
        } catch (StartupException e) {
            rejection.complete(e);
        }
    }

    private void complainOfStrangers() throws IOException {
        List<NodeId> strangers = health.strangers();
        if (!strangers.isEmpty()) {
            throw new IOException(
                    "the data of %s belongs to another cluster than this node's in %s. Correct 'data' in the config of whichever node is wrong."
                            .formatted(strangers, self.data()));
        }
    }

    boolean hasJoined() {
        return health.isUp(self.id());
    }

    InetSocketAddress address(int port) throws StartupException {
        var address = new InetSocketAddress(self.host(), port);
        if (address.isUnresolved()) {
            throw new StartupException("The host '%s' of node %s does not resolve. Check its 'host' in the config."
                    .formatted(self.host(), self.id()));
        }
        return address;
    }
}
