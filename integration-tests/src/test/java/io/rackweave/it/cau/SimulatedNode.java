package io.rackweave.it.cau;

import com.google.protobuf.ByteString;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkService;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.NodeId;
import io.rackweave.ec.Kernel;
import io.rackweave.log.SmallWrites;
import io.rackweave.log.lead.LogLeader;
import io.rackweave.log.replicas.FanOut;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.raft.ReplicatedState;
import io.rackweave.metadata.raft.UnavailableException;
import io.rackweave.repair.read.EgPlanner;
import io.rackweave.stripes.BufferBudget;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.Placer;
import io.rackweave.stripes.StripeClaims;
import io.rackweave.stripes.plan.PlanExecutor;
import io.rackweave.stripes.proto.DiskState;
import io.rackweave.stripes.proto.NodeReport;
import io.rackweave.stripes.read.ClusterView;
import io.rackweave.stripes.read.PeerCosts;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.testing.Damage;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;

/** One life of a node: the real chunk store, log, reader and executor, with a fuse on all that they do. */
final class SimulatedNode implements AutoCloseable {
    final NodeId id;
    final ChunkStore store;
    final Catalog catalog;
    final PlanExecutor plans;
    final SmallWrites writes;
    final LogLeader leader;

    private final SimulatedCluster cluster;
    private final NodeReport report;
    private volatile boolean crashed;

    SimulatedNode(NodeId id, SimulatedCluster cluster, Transport network, Path directory) throws IOException {
        this.id = id;
        this.cluster = cluster;
        var random = new SecureRandom();
        ByteBufAllocator allocator = cluster.network.allocator();
        var files = new FusedFiles(FileAccess.local(), cluster.fuse, this);
        var transport = new FusedTransport(network, cluster.fuse, this);
        store = ChunkStore.open(List.of(directory.resolve("chunks")), files, allocator, random);
        report = NodeReport.newBuilder()
                .setCluster(1)
                .addDisks(DiskState.newBuilder()
                        .setId(store.disks().getFirst().id())
                        .setFreeBytes(1L << 40))
                .build();
        ChunkService.serve(store, transport);
        catalog = new Catalog(new FusedCatalog(), id, cluster.nanos::get);
        var health = new ClusterHealth(cluster, cluster.config::topology, id, () -> report);
        plans = new PlanExecutor(transport, store, Kernel.scalar(), allocator, random);
        var reader = new StripeReader(
                new ChunkClient(transport),
                plans,
                new EgPlanner(cluster.config.reads()),
                new PeerCosts(id, cluster.config::topology, System::nanoTime),
                new View(health),
                new BufferBudget(64 << 20),
                allocator,
                Kernel.scalar());
        writes = new SmallWrites(
                new SmallWrites.Parts(
                        cluster.config,
                        catalog,
                        transport,
                        new Placer(health, random),
                        store,
                        reader,
                        Kernel.scalar(),
                        allocator,
                        InstantSource.system(),
                        FanOut.BY_RACK),
                directory.resolve("log"),
                files);
        leader = writes.leader(new StripeClaims());
    }

    ByteString report() {
        return report.toByteString();
    }

    boolean isCrashed() {
        return crashed;
    }

    void crash() {
        crashed = true;
        cluster.cut(id);
    }

    @Override
    public void close() {
        writes.close();
        store.close();
    }

    /** A command may take effect although its sender never hears of it. */
    private final class FusedCatalog implements ReplicatedState {
        @Override
        public ByteString submit(ByteString command) throws UnavailableException {
            try {
                String action = Command.parseFrom(command).getActionCase().name();
                cluster.fuse.step(SimulatedNode.this, "submits " + action);
                ByteString reply = cluster.state.submit(command);
                cluster.fuse.step(SimulatedNode.this, "has submitted " + action);
                return reply;
            } catch (IOException e) {
                throw new UnavailableException(e.getMessage());
            }
        }

        @Override
        public ByteString query(ByteString query) throws UnavailableException {
            if (crashed) {
                throw new UnavailableException("the node has crashed");
            }
            return cluster.state.query(query);
        }
    }

    private final class View implements ClusterView {
        private final ClusterHealth health;

        View(ClusterHealth health) {
            this.health = health;
        }

        @Override
        public boolean isAvailable(Holder holder) {
            return health.isUsable(holder);
        }

        @Override
        public Optional<Stripe> currentRecord(long stripeId) throws IOException {
            return Optional.ofNullable(catalog.stripe(stripeId));
        }

        @Override
        public void reportDamage(Stripe stripe, int chunk, Holder holder, Damage damage) {
            // The simulation rebuilds what it has destroyed by itself, and checks every chunk at the end.
        }
    }
}
