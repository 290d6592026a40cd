package io.rackweave.repair.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkService;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.ChunkWriter;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.config.NodeId;
import io.rackweave.config.ReadsConfig;
import io.rackweave.config.Topology;
import io.rackweave.ec.Code;
import io.rackweave.ec.Codec;
import io.rackweave.ec.Kernel;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.ObservedTransport;
import io.rackweave.stripes.BufferBudget;
import io.rackweave.stripes.StripeLayout;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.plan.PlanExecutor;
import io.rackweave.stripes.plan.PlanRunner;
import io.rackweave.stripes.read.ClusterView;
import io.rackweave.stripes.read.PeerCosts;
import io.rackweave.stripes.read.ReadPlanner;
import io.rackweave.stripes.read.StripeRead;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.TestNetwork;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/** Nine chunk stores on real sockets, and the catalog's part played by a map. Chunk i lies on the i-th node. */
final class ReadFixture implements ClusterView, AutoCloseable {
    static final Topology TOPOLOGY = Topology.ofRackSizes(3, 3, 3);
    private static final int BUDGET_BYTES = 16 << 20;

    final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true);
    final TestNetwork network = new TestNetwork(allocator);
    final ObservedTransport.Peers peers = new ObservedTransport.Peers();
    final Map<Long, Stripe> records = new HashMap<>();
    final Set<String> knownDown = new HashSet<>();
    final List<String> reports = new ArrayList<>();
    final BufferBudget budget = new BufferBudget(BUDGET_BYTES);

    private final Path directory;
    private final Map<NodeId, ChunkStore> stores = new HashMap<>();
    private final Map<NodeId, PlanRunner> runners = new HashMap<>();
    private long nextId = 1;

    ReadFixture(Path directory) throws IOException {
        this.directory = directory;
        for (NodeId node : TOPOLOGY.nodeIds()) {
            ChunkStore store = ChunkStore.open(
                    List.of(directory.resolve(node.value())), FileAccess.local(), allocator, new SecureRandom());
            stores.put(node, store);
            ChunkService.serve(store, network.add(node, TOPOLOGY.rackOf(node)));
            runners.put(
                    node,
                    new PlanExecutor(network.transport(node), store, Kernel.scalar(), allocator, new SecureRandom()));
        }
    }

    static NodeId node(int index) {
        return TOPOLOGY.nodeIds().get(index);
    }

    StripeReader reader(int gateway, ReadsConfig config) {
        return reader(gateway, new EgPlanner(config));
    }

    StripeReader reader(int gateway, ReadPlanner planner) {
        return reader(gateway, planner, TOPOLOGY);
    }

    StripeReader reader(int gateway, ReadPlanner planner, Topology configured) {
        return reader(gateway, planner, configured, System::nanoTime);
    }

    StripeReader reader(int gateway, ReadPlanner planner, Topology configured, LongSupplier clock) {
        return new StripeReader(
                new ChunkClient(new ObservedTransport(network.transport(node(gateway)), peers)),
                runners.get(node(gateway)),
                planner,
                new PeerCosts(node(gateway), () -> configured, clock),
                this,
                budget,
                allocator,
                Kernel.scalar());
    }

    Stripe write(byte[] data, int cellBytes) throws IOException {
        return write(nextId++, 0, data, 6, 3, cellBytes);
    }

    Stripe write(long id, long epoch, byte[] data, int k, int m, int cellBytes) throws IOException {
        StripeLayout layout = new StripeLayout(k, cellBytes, data.length);
        byte[][] chunks = new byte[k + m][(int) layout.chunkBytes()];
        int at = 0;
        for (int row = 0; row < layout.rows(); row++) {
            for (int chunk = 0; chunk < k; chunk++) {
                int bytes = Math.min(layout.cellBytesIn(row), data.length - at);
                System.arraycopy(data, at, chunks[chunk], (int) layout.chunkOffsetOf(row), bytes);
                at += bytes;
            }
        }
        MemorySegment[] segments =
                Arrays.stream(chunks).map(MemorySegment::ofArray).toArray(MemorySegment[]::new);
        new Codec(Code.cauchy(k, m), Kernel.scalar())
                .encode(Arrays.copyOf(segments, k), Arrays.copyOfRange(segments, k, k + m), chunks[0].length);
        Stripe.Builder stripe = Stripe.newBuilder()
                .setId(id)
                .setEpoch(epoch)
                .setCode(CodeSpec.newBuilder().setData(k).setParity(m))
                .setCellBytes(cellBytes)
                .setDataBytes(data.length)
                .setChunkBytes(layout.chunkBytes());
        for (int chunk = 0; chunk < k + m; chunk++) {
            stripe.addChunks(store(node(chunk), new ChunkRef(nextId++, id, chunk, epoch), chunks[chunk]));
        }
        records.put(id, stripe.build());
        return stripe.build();
    }

    private Chunk store(NodeId node, ChunkRef ref, byte[] bytes) throws IOException {
        try (ChunkWriter writer = stores.get(node).create(ref)) {
            writer.append(Unpooled.wrappedBuffer(bytes));
            return Stripes.chunk(node, ref, writer.seal());
        }
    }

    void delete(Stripe stripe, int... chunks) throws IOException {
        for (int chunk : chunks) {
            stores.get(node(chunk))
                    .delete(List.of(stripe.getChunks(chunk).getHolders(0).getFile()));
        }
    }

    void flipByte(Stripe stripe, int chunk, long offset) throws IOException {
        String name =
                "%016x.chunk".formatted(stripe.getChunks(chunk).getHolders(0).getFile());
        try (Stream<Path> paths = Files.walk(directory.resolve(node(chunk).value()));
                RandomAccessFile file = new RandomAccessFile(
                        paths.filter(path -> path.endsWith(name))
                                .findAny()
                                .orElseThrow()
                                .toFile(),
                        "rw")) {
            file.seek(offset);
            int old = file.read();
            file.seek(offset);
            file.write(old ^ 1);
        }
    }

    static byte[] read(StripeReader reader, Stripe stripe, long offset, long length) throws IOException {
        try (StripeRead read = reader.open(stripe, offset, length, Purpose.READ)) {
            return rest(read, new ByteArrayOutputStream());
        }
    }

    static byte[] rest(StripeRead read, ByteArrayOutputStream out) throws IOException {
        while (copyNext(read, out)) {}
        return out.toByteArray();
    }

    static boolean copyNext(StripeRead read, ByteArrayOutputStream out) throws IOException {
        ByteBuf bytes = read.next();
        if (bytes != null) {
            out.writeBytes(ByteBufUtil.getBytes(bytes));
            bytes.release();
        }
        return bytes != null;
    }

    void reset() {
        TOPOLOGY.nodeIds().forEach(network::heal);
        knownDown.clear();
        reports.clear();
        peers.reads.clear();
        peers.areOld = false;
    }

    void assertBudgetIsFree() {
        try (BufferBudget.Share all = budget.takeIfSpare(BUDGET_BYTES * 3 / 4)) {
            assertThat(all).as("the whole budget").isNotNull();
        }
    }

    @Override
    public boolean isAvailable(Holder holder) {
        return !knownDown.contains(holder.getNode());
    }

    @Override
    public Optional<Stripe> currentRecord(long stripeId) {
        return Optional.ofNullable(records.get(stripeId));
    }

    @Override
    public void reportDamage(Stripe stripe, int chunk, Holder holder, Damage damage) {
        reports.add(chunk + " " + damage);
    }

    @Override
    public void close() {
        network.close();
        stores.values().forEach(ChunkStore::close);
        await().untilAsserted(() -> assertThat(allocator.metric().usedDirectMemory())
                .as("leaked bytes")
                .isZero());
    }
}
