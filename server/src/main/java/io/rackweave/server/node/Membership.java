package io.rackweave.server.node;

import com.google.protobuf.ByteString;
import io.rackweave.chunkstore.ChunkService;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.config.Voters;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.raft.RaftNode;
import io.rackweave.metadata.raft.RaftSettings;
import io.rackweave.metadata.state.CatalogLogic;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.recovery.Recovery;
import io.rackweave.server.keys.KeyRing;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.read.PeerCosts;
import io.rackweave.transport.FailureDetector;
import io.rackweave.transport.NettyTransport;
import io.rackweave.transport.NodeIdentity;
import io.rackweave.transport.PeerDirectory;
import io.rackweave.transport.Ticker;
import io.rackweave.transport.Traffic;
import io.rackweave.transport.TransportSettings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.ToIntFunction;

/** A node's place in its cluster: its disks, its links to the others, and the catalog. All else is built on these. */
final class Membership {
    private static final Duration REPORT_EVERY = Duration.ofMillis(500);
    private static final Duration COMPARE_CLUSTERS_EVERY = Duration.ofSeconds(2);
    private static final Duration CLOSE_LEASES_EVERY = Duration.ofSeconds(1);

    final ClusterConfig config;
    final NodeConfig self;
    final ChunkStore store;
    final Traffic traffic = new Traffic();
    final NettyTransport transport;
    final RaftNode raft;
    final Catalog catalog;
    final KeyRing keys;
    final FailureDetector detector;
    final ClusterHealth health;
    final OwnReport report;
    final PeerCosts costs;

    private final List<DataDirectory> directories = new ArrayList<>();
    private final NettyTransport raftTransport;

    Membership(ClusterConfig config, NodeConfig self, Secrets secrets, Machine machine, Lifetime lifetime)
            throws IOException {
        this.config = config;
        this.self = self;
        for (Path path : self.data()) {
            directories.add(lifetime.own(DataDirectory.open(path, self.id())));
        }
        Optional<UUID> recordedCluster = DataDirectory.clusterOf(directories);
        store = lifetime.own(ChunkStore.open(
                directories.stream()
                        .map(directory -> directory.path().resolve("chunks"))
                        .toList(),
                machine.files(),
                machine.loops().allocator(),
                machine.random()));

        Topology topology = config.topology();
        var identity = new NodeIdentity(self.id(), secrets.clusterSecret());
        transport = lifetime.own(new NettyTransport(
                new TransportSettings(config.name(), self.rack(), config.peerTls()),
                identity,
                directory(topology, NodeConfig::peerPort),
                traffic,
                machine.loops()));
        raftTransport = lifetime.own(new NettyTransport(
                new TransportSettings(config.name(), self.rack(), true),
                identity,
                directory(topology, NodeConfig::raftPort),
                traffic,
                machine.loops()));
        detector = lifetime.own(new FailureDetector(transport, topology::nodeIds, this::reportBytes, Ticker.SYSTEM));
        raft = lifetime.own(RaftNode.start(
                new RaftSettings(
                        firstDirectory().resolve("catalog"), topology::nodeIds, this::wantedVoters, recordedCluster),
                transport,
                raftTransport,
                new CatalogLogic(),
                machine.clock(),
                machine.random()));
        catalog = new Catalog(raft.state(), self.id(), System::nanoTime);
        keys = new KeyRing(catalog, secrets.clusterSecret(), machine.clock(), machine.random());
        costs = new PeerCosts(self.id(), config::topology, System::nanoTime);
        report = new OwnReport(store, catalog, costs);
        recordedCluster.ifPresent(report::joined);
        health = new ClusterHealth(detector, config::topology, self.id(), report::current);
        ChunkService.serve(store, transport);
    }

    /** Holds the catalog and the log, beside its share of chunks. */
    Path firstDirectory() {
        return self.data().getFirst();
    }

    private static PeerDirectory directory(Topology topology, ToIntFunction<NodeConfig> port) {
        return id -> topology.find(id)
                .map(node -> new PeerDirectory.Peer(
                        InetSocketAddress.createUnresolved(node.host(), port.applyAsInt(node)), node.rack()));
    }

    private ByteString reportBytes() {
        return report.current().toByteString();
    }

    /** A voter keeps its seat until it has been down for as long as its chunks are waited for. */
    private Set<NodeId> wantedVoters(Set<NodeId> current) {
        Topology topology = config.topology();
        List<NodeId> usable = topology.nodeIds().stream()
                .filter(node ->
                        current.isEmpty() || detector.isUp(node) || (current.contains(node) && !isGivenUp(node)))
                .toList();
        List<NodeId> chosen = Voters.choose(topology, config.strongestTolerance(), usable, current);
        // Fewer voters would stay weaker after the missing ones return, until the next change.
        return chosen.size() < current.size()
                        && usable.size() < topology.nodes().size()
                ? current
                : Set.copyOf(chosen);
    }

    private boolean isGivenUp(NodeId node) {
        Duration down = detector.downFor(node);
        return config.recovery()
                        .autoAfter()
                        .filter(after -> down.compareTo(after) > 0)
                        .isPresent()
                || isBeingRecovered(node);
    }

    private boolean isBeingRecovered(NodeId node) {
        try {
            return new Jobs(catalog, () -> {})
                    .latest(Jobs.name(Recovery.RECOVER, node.value()))
                    .filter(job -> job.getState() == JobState.RUNNING && !job.getAutomatic())
                    .isPresent();
        } catch (IOException _) {
            // Without the catalog no seat can change hands anyway.
            return false;
        }
    }

    /** Call it once every handler is registered. Joining goes on in the background. */
    void connect(Lifetime lifetime) throws IOException {
        transport.listen(address(self.peerPort()));
        raftTransport.listen(address(self.raftPort()));
        detector.start();
        lifetime.once("joining the cluster", () -> {
            UUID clusterId = raft.awaitClusterId();
            for (DataDirectory directory : directories) {
                directory.join(clusterId);
            }
            report.joined(clusterId);
        });
        lifetime.every(REPORT_EVERY, "looking at the disks", report::refresh);
        lifetime.every(CLOSE_LEASES_EVERY, "closing leases", catalog::closeSpentLeases);
        lifetime.every(COMPARE_CLUSTERS_EVERY, "checking its peers", this::complainOfStrangers);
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
