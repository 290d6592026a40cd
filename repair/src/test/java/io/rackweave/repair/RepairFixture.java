package io.rackweave.repair;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkService;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.ChunkWriter;
import io.rackweave.chunkstore.DiskReport;
import io.rackweave.chunkstore.FileAccess;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.ec.Code;
import io.rackweave.ec.Codec;
import io.rackweave.ec.Kernel;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.CreateBucket;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.JobRecord;
import io.rackweave.metadata.proto.JobState;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.raft.LocalState;
import io.rackweave.metadata.state.CatalogLogic;
import io.rackweave.repair.jobs.Jobs;
import io.rackweave.repair.planner.CarPlanner;
import io.rackweave.repair.planner.LinkSpeeds;
import io.rackweave.repair.recovery.Cluster;
import io.rackweave.repair.recovery.Recovery;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.PlanExecutor;
import io.rackweave.stripes.plan.PlanRunner;
import io.rackweave.transport.TestNetwork;
import io.rackweave.transport.Ticker;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Racks of 3, 2 and 1 nodes with real stores and sockets, an unreplicated catalog, and liveness and time that the
 * test sets. The class is RS(3,2), so a stripe on a1 a2 b1 b2 c1 leaves only a3 spare.
 */
final class RepairFixture implements Cluster, AutoCloseable {
    static final Duration LONG = Duration.ofSeconds(60);
    static final String USUAL = "a1 a2 b1 b2 c1";
    private static final Code CODE = Code.cauchy(3, 2);

    interface PlanHook {
        void before(Plan plan) throws IOException;
    }

    final TestNetwork network = TestNetwork.of("a1", "a2", "a3", "b1", "b2", "c1");
    final List<Plan> plansRun = new CopyOnWriteArrayList<>();
    final ObservedTransport.Peers peers = new ObservedTransport.Peers();
    final Catalog catalog;
    volatile PlanHook hook = _ -> {};
    volatile NodeId leader = new NodeId("a3");
    volatile Optional<String> voters = Optional.empty();
    /** Time that has passed, for the time of day and for the monotonic clock. */
    volatile Duration skew = Duration.ZERO;

    volatile LongSupplier monotonicNanos = System::nanoTime;
    volatile double requestsAtWork;
    /** How wrong the time of day is. */
    volatile Duration clockError = Duration.ZERO;

    private final Path directory;
    private final LocalState state;
    private final BucketRecord bucket;
    private final Random random = new Random(1);
    private final ClusterConfig config =
            ClusterConfig.of(Topology.ofRackSizes(3, 2, 1)).with(StorageClass.of("STANDARD", 3, 2, 1));
    private final Map<NodeId, ChunkStore> stores = new HashMap<>();
    private final Map<NodeId, RepairService> services = new HashMap<>();
    private final Map<NodeId, Duration> down = new ConcurrentHashMap<>();
    private final Map<NodeId, Duration> diskAway = new ConcurrentHashMap<>();
    private final List<Long> written = new ArrayList<>();

    RepairFixture(Path directory) throws IOException {
        this.directory = directory;
        InstantSource clock = () -> Instant.now().plus(skew).plus(clockError);
        for (NodeId node : network.nodes()) {
            stores.put(
                    node,
                    ChunkStore.open(
                            List.of(directory.resolve(node.value())), FileAccess.local(), network.allocator(), random));
        }
        state = new LocalState(directory.resolve("catalog"), new CatalogLogic(), clock);
        catalog = new Catalog(state, leader, System::nanoTime);
        bucket = catalog.submit(
                Command.newBuilder().setCreateBucket(CreateBucket.newBuilder().setName("b")), BucketRecord.parser());
        stores.forEach((node, store) -> services.put(node, serve(node, store, clock)));
        services.values().forEach(RepairService::start);
    }

    private RepairService serve(NodeId node, ChunkStore store, InstantSource clock) {
        var transport = network.transport(node);
        ChunkService.serve(store, transport);
        var executor = new PlanExecutor(transport, store, Kernel.scalar(), network.allocator(), random);
        PlanRunner observed = (plan, options, sink) -> {
            plansRun.add(plan);
            hook.before(plan);
            return executor.run(plan, options, sink);
        };
        return new RepairService(
                catalog,
                this,
                new RepairService.Leadership(() -> leader.equals(node), () -> Optional.of(leader)),
                new RepairService.Storage(
                        new ObservedTransport(transport, peers), store, Kernel.scalar(), observed, (_, _, _) -> {
                            throw new IOException("these tests have no narrow code");
                        }),
                new RepairService.Sources(CarPlanner::new, LinkSpeeds.EVEN, clock, ticker(), random));
    }

    private Ticker ticker() {
        return new Ticker() {
            @Override
            public long nanos() {
                return monotonicNanos.getAsLong() + skew.toNanos();
            }

            @Override
            public void sleep(long nanos) throws InterruptedException {
                Ticker.SYSTEM.sleep(nanos);
            }
        };
    }

    RepairService service() {
        return services.get(new NodeId("a1"));
    }

    Jobs jobs() {
        return service().jobs();
    }

    long startRecovery(String node) throws IOException {
        return jobs().start(Jobs.name(Recovery.RECOVER, node), Optional.empty(), false)
                .getId();
    }

    JobRecord job(long id) throws IOException {
        return jobs().get(id).orElseThrow();
    }

    JobRecord awaitEnd(long id, JobState expected) {
        JobRecord job = await().atMost(LONG).until(() -> job(id), record -> record.getState() != JobState.RUNNING);
        assertThat(job.getState()).as(job.toString()).isEqualTo(expected);
        return job;
    }

    void startDueJobs() throws IOException {
        services.get(leader).startDueJobs();
    }

    JobRecord awaitAutomatic(String kind, String subject, JobState expected) throws IOException {
        startDueJobs();
        JobRecord job = jobs().latest(Jobs.name(kind, subject)).orElseThrow();
        assertThat(job.getAutomatic()).isTrue();
        return awaitEnd(job.getId(), expected);
    }

    Stripe put(String key, int chunkBytes, String holders) throws IOException {
        return put(key, chunkBytes, holders, _ -> {});
    }

    /** {@code spoil} may change the chunks after they are encoded and before they get their checksums. */
    Stripe put(String key, int chunkBytes, String holders, Consumer<byte[][]> spoil) throws IOException {
        byte[][] chunks = new byte[5][chunkBytes];
        Arrays.stream(chunks).forEach(random::nextBytes);
        MemorySegment[] all = Arrays.stream(chunks).map(MemorySegment::ofArray).toArray(MemorySegment[]::new);
        new Codec(CODE, Kernel.scalar()).encode(Arrays.copyOf(all, 3), Arrays.copyOfRange(all, 3, 5), chunkBytes);
        spoil.accept(chunks);
        try (Lease lease = catalog.lease()) {
            Stripe.Builder stripe = Stripe.newBuilder()
                    .setId(lease.nextId())
                    .setCode(CodeSpec.newBuilder().setData(3).setParity(2))
                    .setCellBytes(chunkBytes)
                    .setChunkBytes(chunkBytes)
                    .setDataBytes(3L * chunkBytes)
                    .setStorageClass("STANDARD");
            for (String node : holders.split(" ", -1)) {
                var ref = new ChunkRef(lease.nextId(), stripe.getId(), stripe.getChunksCount(), 0);
                try (ChunkWriter writer = stores.get(new NodeId(node)).create(ref)) {
                    writer.append(Unpooled.wrappedBuffer(chunks[ref.index()]));
                    SealedChunk sealed = writer.seal();
                    stripe.addChunks(Chunk.newBuilder()
                            .setChecksum(sealed.checksum())
                            .addHolders(Holder.newBuilder()
                                    .setNode(node)
                                    .setDisk(sealed.disk())
                                    .setFile(ref.file())));
                }
            }
            lease.submit(Command.newBuilder()
                    .setPublishObject(PublishObject.newBuilder()
                            .setBucket(BucketName.newBuilder().setName("b").setId(bucket.getId()))
                            .setKey(key)
                            .setWritten(NewContent.newBuilder()
                                    .setId(lease.nextId())
                                    .setSize(stripe.getDataBytes())
                                    .setStripe(stripe))));
            written.add(stripe.getId());
            return stripe.build();
        }
    }

    String holdersOf(Stripe stripe) throws IOException {
        return StripeFiles.holders(catalog.stripe(stripe.getId())).stream()
                .map(Holder::getNode)
                .collect(Collectors.joining(" "));
    }

    /** Deletes the file behind the store's back. */
    void lose(Stripe stripe, int chunk) throws IOException {
        Files.delete(fileOf(stripe, chunk));
    }

    void flipAByte(Stripe stripe, int chunk) throws IOException {
        flipAByte(stripe, chunk, (int) Files.size(fileOf(stripe, chunk)) / 2);
    }

    void flipAByte(Stripe stripe, int chunk, int offset) throws IOException {
        byte[] bytes = Files.readAllBytes(fileOf(stripe, chunk));
        bytes[offset]++;
        Files.write(fileOf(stripe, chunk), bytes);
    }

    void takeDown(String node, Duration since) {
        down.put(new NodeId(node), since);
        network.cut(new NodeId(node));
    }

    /** The node stays up, and says that its disk hangs. */
    void hangDisk(String node, Duration since) {
        diskAway.put(new NodeId(node), since);
    }

    /** The node's disk refuses every call, before anyone has heard of that. */
    void refuseCalls(String node) {
        stores.get(new NodeId(node)).takeOutOfService(directory.resolve(node), new IOException("no answer"));
    }

    void bringBack(String node) {
        network.heal(new NodeId(node));
        down.remove(new NodeId(node));
    }

    /** Every chunk that the catalog names is on a live node and has the checksum that it was written with. */
    void assertAllWhole() throws IOException {
        for (long id : written) {
            Stripe stripe = catalog.stripe(id);
            for (int index = 0; index < stripe.getChunksCount(); index++) {
                Holder holder = stripe.getChunks(index).getHolders(0);
                var node = new NodeId(holder.getNode());
                assertThat(down).doesNotContainKey(node);
                assertThat(stores.get(node)
                                .verify(new ChunkRef(holder.getFile(), id, index, 0))
                                .checksum())
                        .isEqualTo(stripe.getChunks(index).getChecksum());
            }
        }
    }

    private Path fileOf(Stripe stripe, int chunk) throws IOException {
        Holder holder = stripe.getChunks(chunk).getHolders(0);
        try (Stream<Path> files = Files.walk(directory.resolve(holder.getNode()).resolve("data"))) {
            return files.filter(file -> file.endsWith("%016x.chunk".formatted(holder.getFile())))
                    .findAny()
                    .orElseThrow();
        }
    }

    @Override
    public ClusterConfig config() {
        return config;
    }

    @Override
    public Map<NodeId, Set<Long>> disks() {
        return freeBytes().keySet().stream()
                .collect(Collectors.toMap(
                        node -> node,
                        node -> stores.get(node).disks().stream()
                                .filter(_ -> !diskAway.containsKey(node))
                                .map(DiskReport::id)
                                .collect(Collectors.toSet())));
    }

    @Override
    public Map<NodeId, Long> freeBytes() {
        return stores.keySet().stream()
                .filter(node -> !down.containsKey(node))
                .collect(Collectors.toMap(node -> node, _ -> 1L << 30));
    }

    @Override
    public double requestsAtWork() {
        return requestsAtWork;
    }

    @Override
    public Duration downFor(NodeId node) {
        return down.getOrDefault(node, diskAway.getOrDefault(node, Duration.ZERO));
    }

    @Override
    public Set<NodeId> withDiskAway() {
        return diskAway.keySet();
    }

    @Override
    public Optional<String> votersShortfall() {
        return voters;
    }

    @Override
    public void close() {
        services.values().forEach(RepairService::close);
        network.close();
        state.close();
        stores.values().forEach(ChunkStore::close);
    }
}
