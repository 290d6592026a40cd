package io.rackweave.it.cau;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.ec.Codec;
import io.rackweave.ec.Kernel;
import io.rackweave.ec.Matrix;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.log.lead.Progress;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.ClaimPacked;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.KeyDeletion;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LookupObject;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripePage;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.plan.Chains;
import io.rackweave.stripes.plan.Helper;
import io.rackweave.stripes.plan.Output;
import io.rackweave.stripes.plan.Plan;
import io.rackweave.stripes.plan.RunOptions;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One packed stripe's life, through appends, commits, a regrouping, degraded reads and a rebuild; and its checks. */
final class Story {
    private static final int CHUNK = 8192;
    private static final int DATA = 4;

    private interface Act {
        void by(SimulatedNode node) throws IOException;
    }

    private final SimulatedCluster cluster;
    private final Random random;
    /** What a read of each key may give: the last acknowledged value, or that of a later write which failed. */
    private final Map<String, Set<ByteString>> allowed = new TreeMap<>();

    private final Stripe first;

    /** Parity lies in three racks, so that grouping the chunks of "left" and "right" pays. */
    Story(SimulatedCluster cluster, long seed) throws IOException {
        this.cluster = cluster;
        this.random = new Random(seed);
        try (Lease lease = cluster.catalog.ownLease()) {
            var stripe = Stripe.newBuilder()
                    .setId(lease.nextId())
                    .setCode(CodeSpec.newBuilder().setData(DATA).setParity(3))
                    .setStorageClass(StorageClass.STANDARD)
                    .setPacked(true)
                    .setCellBytes(CHUNK)
                    .setChunkBytes(CHUNK)
                    .setDataBytes(DATA * CHUNK);
            for (SimulatedNode node : cluster.alive()) {
                var ref = new ChunkRef(lease.nextId(), stripe.getId(), stripe.getChunksCount(), 0);
                stripe.addChunks(Stripes.chunk(node.id, ref, node.store.createZeroed(ref, CHUNK)));
            }
            first = stripe.build();
            lease.submit(
                    Command.newBuilder().setClaimPacked(ClaimPacked.newBuilder().setCreated(first)));
        }
        put(someNode(), "left", 0, CHUNK);
        put(someNode(), "short", CHUNK, 1000);
        put(someNode(), "right", 2 * CHUNK, CHUNK);
        put(someNode(), "other", 3 * CHUNK, 300);
        someNode().leader.pass().run(Progress.UNWATCHED);
    }

    /** Any act may fail, once a node has crashed. */
    void tell() throws IOException {
        act(node -> put(node, "left", 0, CHUNK));
        act(node -> put(node, "right", 2 * CHUNK, CHUNK));
        act(this::commit);

        act(node -> put(node, "short", CHUNK, 900));
        act(node -> put(node, "new", 3 * CHUNK + 4096, 2000));
        Located beforeCommit = lookUp("left").getSoleExtent();
        Set<ByteString> valuesBeforeCommit = Set.copyOf(allowed.get("left"));
        act(this::commit);

        Stripe damaged = lookUp("other").getSoleExtent().getStripe();
        Holder lost = damaged.getChunks(0).getHolders(0);
        act(_ -> cluster.node(Stripes.node(lost)).store.delete(List.of(lost.getFile())));
        act(node -> assertThat(read(node, beforeCommit)).isIn(valuesBeforeCommit));
        act(node -> check(node, "left"));
        act(node -> put(node, "other", 3 * CHUNK, 400));
        act(node -> rebuild(node, damaged, 0));
    }

    private void act(Act act) {
        try {
            act.by(someNode());
        } catch (IOException expectedAfterACrashOrOnAnOldRecord) {
            // What matters is what can be read afterwards.
        }
    }

    private SimulatedNode someNode() {
        List<SimulatedNode> alive = cluster.alive();
        return alive.get(random.nextInt(alive.size()));
    }

    private void put(SimulatedNode node, String key, int offset, int length) throws IOException {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        ByteString value = ByteString.copyFrom(bytes);
        // Passing a free place off as the object's own slot is how the story decides where a new key goes.
        var place =
                Extent.newBuilder().setSlot(Slot.newBuilder().setOffset(offset).setLength(length));
        Stripe stripe = Objects.requireNonNullElse(cluster.catalog.stripe(first.getId()), first);
        Located own = lookUp(key).hasObject()
                ? lookUp(key).getSoleExtent()
                : Located.newBuilder()
                        .setStripe(stripe)
                        .setExtent(place)
                        .setSoleUser(true)
                        .build();
        allowed.computeIfAbsent(key, _ -> new HashSet<>(Set.of(ByteString.EMPTY)))
                .add(value);
        node.writes
                .writer()
                .write(
                        cluster.config.standardClass(),
                        Unpooled.wrappedBuffer(
                                ByteBuffer.allocateDirect(length).put(bytes).flip()),
                        own,
                        Purpose.APPEND,
                        (lease, write) -> {
                            // The moment at which a log that trims too eagerly would lose the write.
                            cluster.alive()
                                    .forEach(other ->
                                            act(_ -> other.writes.keeper().trim()));
                            var content = NewContent.newBuilder()
                                    .setId(write.getId())
                                    .setSize(length)
                                    .setWrite(write);
                            return lease.submit(
                                    Command.newBuilder()
                                            .setPublishObject(PublishObject.newBuilder()
                                                    .setBucket(cluster.bucket)
                                                    .setKey(key)
                                                    .setWritten(content)),
                                    Published.parser());
                        });
        allowed.put(key, new HashSet<>(Set.of(value)));
    }

    private void commit(SimulatedNode node) throws IOException {
        node.leader.pass().run(Progress.UNWATCHED);
    }

    /** Rebuilds one chunk along a chain, and publishes it unless the stripe has changed. */
    private void rebuild(SimulatedNode node, Stripe stripe, int chunk) throws IOException {
        int[] helping = IntStream.range(0, stripe.getChunksCount())
                .filter(other -> other != chunk)
                .limit(stripe.getCode().getData())
                .toArray();
        Matrix factors =
                Stripes.code(stripe.getCode()).solve(helping, new int[] {chunk}).orElseThrow();
        List<Helper> helpers = IntStream.range(0, helping.length)
                .mapToObj(i -> Helper.of(holder(stripe, helping[i]), helping[i], factors.get(0, i)))
                .toList();
        try (Lease lease = node.catalog.lease()) {
            List<Output> target = List.of(new Output.Store(chunk, holder(stripe, chunk), lease.nextId()));
            Plan plan = Plan.ofWholeChunks(stripe, List.of(Chains.linear(helpers, target)), target);
            var next = stripe.toBuilder();
            next.getChunksBuilder(chunk)
                    .setHolders(
                            0,
                            node.plans
                                    .run(plan, new RunOptions(Purpose.REPAIR, Duration.ofSeconds(5)))
                                    .getFirst());
            lease.submit(Command.newBuilder()
                    .setReplaceStripes(ReplaceStripes.newBuilder()
                            .addReplacements(StripeFiles.replacement(stripe, next.build()))));
        }
    }

    private static NodeId holder(Stripe stripe, int chunk) {
        return Stripes.node(stripe.getChunks(chunk).getHolders(0));
    }

    private FoundObject lookUp(String key) throws IOException {
        return cluster.catalog.query(
                Query.newBuilder()
                        .setLookupObject(LookupObject.newBuilder()
                                .setBucket(SimulatedCluster.BUCKET)
                                .setKey(key)),
                FoundObject.parser());
    }

    private static ByteString read(SimulatedNode node, Located located) throws IOException {
        ByteBuf bytes = node.writes.reader().read(located, Purpose.READ);
        ByteString value = ByteString.copyFrom(bytes.nioBuffer());
        bytes.release();
        return value;
    }

    private void check(SimulatedNode node, String key) throws IOException {
        FoundObject found = lookUp(key);
        ByteString value = found.hasObject() ? read(node, found.getSoleExtent()) : ByteString.EMPTY;
        assertThat(value).as(key).isIn(allowed.get(key));
        allowed.put(key, new HashSet<>(Set.of(value)));
    }

    void checkEveryKey() throws IOException {
        for (String key : List.copyOf(allowed.keySet())) {
            check(someNode(), key);
        }
    }

    /** Reads every chunk at the catalog's epoch. Only the one that the story deleted may be missing; it is rebuilt. */
    void checkParity() throws IOException {
        for (Stripe stripe : stripes()) {
            try {
                var _ = cluster.node(holder(stripe, 0))
                        .store
                        .stat(Stripes.ref(stripe, 0, stripe.getChunks(0).getHolders(0)));
            } catch (ChunkException e) {
                assertThat(e.reason()).isEqualTo(ChunkException.Reason.MISSING);
                rebuild(someNode(), stripe, 0);
            }
        }
        for (Stripe stripe : stripes()) {
            int k = stripe.getCode().getData();
            var stored = new MemorySegment[stripe.getChunksCount()];
            for (int chunk = 0; chunk < stored.length; chunk++) {
                ChunkStore store = cluster.node(holder(stripe, chunk)).store;
                ChunkRef ref =
                        Stripes.ref(stripe, chunk, stripe.getChunks(chunk).getHolders(0));
                assertThat(store.verify(ref).checksum())
                        .isEqualTo(stripe.getChunks(chunk).getChecksum());
                ByteBuf bytes = store.read(ref, 0, stripe.getCellBytes());
                stored[chunk] = MemorySegment.ofArray(ByteBufUtil.getBytes(bytes));
                bytes.release();
            }
            var parity = Stream.generate(() -> MemorySegment.ofArray(new byte[stripe.getCellBytes()]))
                    .limit(stored.length - k)
                    .toArray(MemorySegment[]::new);
            new Codec(Stripes.code(stripe.getCode()), Kernel.scalar())
                    .encode(Arrays.copyOf(stored, k), parity, stripe.getCellBytes());
            for (int i = 0; i < parity.length; i++) {
                assertThat(stored[k + i].mismatch(parity[i]))
                        .as("the first wrong byte of parity %d", i)
                        .isEqualTo(-1);
            }
        }
    }

    private List<Stripe> stripes() throws IOException {
        return cluster.catalog
                .query(
                        Query.newBuilder()
                                .setFindStripes(
                                        FindStripes.newBuilder().setAll(true).setLimit(100)),
                        StripePage.parser())
                .getStripesList();
    }

    /** Commits what is left, after which no log record and no staging may remain. */
    void settle() throws IOException {
        var index = new PackedIndex(cluster.catalog);
        for (int passes = 0; index.backlog().getDirtyStripes() > 0; passes++) {
            assertThat(passes).as("passes that left writes pending").isLessThan(5);
            commit(someNode());
        }
        cluster.closeAllLeases();
        for (SimulatedNode node : cluster.alive()) {
            node.writes.stagings().settle();
            assertThat(node.writes.keeper().restore().getLackingStripesList()).isEmpty();
            node.writes.keeper().trim();
            assertThat(node.store.stagings(null, 1)).isEmpty();
            assertThat(node.writes.isLogEmpty()).isTrue();
        }
    }

    void deleteEverything() throws IOException {
        cluster.catalog.submit(Command.newBuilder()
                .setDeleteObjects(DeleteObjects.newBuilder()
                        .setBucket(cluster.bucket)
                        .addAllDeletions(allowed.keySet().stream()
                                .map(key -> KeyDeletion.newBuilder().setKey(key).build())
                                .toList())));
        assertThat(stripes()).isEmpty();
    }
}
