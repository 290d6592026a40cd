package io.rackweave.it.cau;

import com.google.protobuf.ByteString;
import io.rackweave.chunkstore.RocksLibrary;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.CreateBucket;
import io.rackweave.metadata.proto.LeaseList;
import io.rackweave.metadata.proto.LeaseRecord;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.raft.LocalState;
import io.rackweave.metadata.state.CatalogLogic;
import io.rackweave.transport.Liveness;
import io.rackweave.transport.TestNetwork;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;

/** Seven nodes in five racks with one catalog. The catalog does not crash: Raft has tests of its own. */
final class SimulatedCluster implements Liveness, AutoCloseable {
    static final String BUCKET = "simulated";

    final ClusterConfig config =
            ClusterConfig.of(Topology.ofRackSizes(2, 2, 1, 1, 1)).with(StorageClass.of(StorageClass.STANDARD, 4, 3, 1));
    final TestNetwork network = TestNetwork.of("a1", "a2", "b1", "b2", "c1", "d1", "e1");
    final Fuse fuse = new Fuse();
    final AtomicLong nanos = new AtomicLong();
    final LocalState state;
    /** For the checks, which are no part of any node. */
    final Catalog catalog;

    final BucketName bucket;

    /** Whether a crashed node has been down for so long that writes which wait for it are moved. */
    volatile boolean outagesAreLong;

    private final Path directory;
    private final Map<NodeId, SimulatedNode> nodes = new ConcurrentHashMap<>();
    private final List<Thread> cuts = new CopyOnWriteArrayList<>();

    SimulatedCluster(Path directory) throws IOException {
        this.directory = directory;
        RocksLibrary.load();
        state = new LocalState(directory.resolve("catalog"), new CatalogLogic(), InstantSource.system());
        catalog = new Catalog(state, new NodeId("checks"), nanos::get);
        var create =
                Command.newBuilder().setCreateBucket(CreateBucket.newBuilder().setName(BUCKET));
        bucket = BucketName.newBuilder()
                .setName(BUCKET)
                .setId(catalog.submit(create, BucketRecord.parser()).getId())
                .build();
        for (NodeId id : config.topology().nodeIds()) {
            nodes.put(id, new SimulatedNode(id, this, network.transport(id), directory.resolve(id.value())));
        }
    }

    SimulatedNode node(NodeId id) {
        return nodes.get(id);
    }

    List<SimulatedNode> alive() {
        return config.topology().nodeIds().stream()
                .map(nodes::get)
                .filter(node -> !node.isCrashed())
                .toList();
    }

    /** On another thread, since a crash may happen where waiting for the network would block it. */
    void cut(NodeId id) {
        cuts.add(Thread.startVirtualThread(() -> network.cut(id)));
    }

    void restart(SimulatedNode crashed) throws IOException, InterruptedException {
        for (Thread cut : cuts) {
            cut.join();
        }
        cuts.clear();
        Transport transport = network.restart(crashed.id);
        crashed.close();
        nodes.put(crashed.id, new SimulatedNode(crashed.id, this, transport, directory.resolve(crashed.id.value())));
        network.heal(crashed.id);
    }

    /** Has every node close its leases, and closes those that a crash left, as the leader would. */
    void closeAllLeases() throws IOException {
        nanos.addAndGet(Duration.ofMinutes(1).toNanos());
        for (SimulatedNode node : alive()) {
            node.writes.writer().allocator().close();
            node.catalog.closeSpentLeases();
        }
        catalog.closeSpentLeases();
        for (LeaseRecord lease : catalog.query(
                        Query.newBuilder().setLeases(Nothing.getDefaultInstance()), LeaseList.parser())
                .getLeasesList()) {
            catalog.closeLease(lease.getId());
        }
    }

    @Override
    public boolean isUp(NodeId node) {
        return !nodes.get(node).isCrashed();
    }

    @Override
    public Duration downFor(NodeId node) {
        return !isUp(node) && outagesAreLong ? Duration.ofHours(1) : Duration.ZERO;
    }

    @Override
    public Optional<ByteString> report(NodeId node) {
        return Optional.of(nodes.get(node).report());
    }

    @Override
    public void suspect(NodeId node) {}

    @Override
    public void close() {
        network.close();
        nodes.values().forEach(SimulatedNode::close);
        state.close();
    }
}
