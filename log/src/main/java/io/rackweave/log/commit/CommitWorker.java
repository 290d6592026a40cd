package io.rackweave.log.commit;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.ChunkWriter;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.NodeId;
import io.rackweave.ec.Code;
import io.rackweave.ec.Kernel;
import io.rackweave.log.proto.CombineOrder;
import io.rackweave.log.proto.CopyOrder;
import io.rackweave.log.proto.DataOrder;
import io.rackweave.log.proto.Deltas;
import io.rackweave.log.proto.ParityOrder;
import io.rackweave.log.proto.RackOrder;
import io.rackweave.log.proto.RackRoute;
import io.rackweave.log.proto.Staged;
import io.rackweave.log.proto.Update;
import io.rackweave.log.proto.Updates;
import io.rackweave.log.replicas.ReplicaReader;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * A holder's part in commits. It keeps no state between calls: a delta follows from the logged bytes and the chunk at
 * the old epoch, and staging changes neither.
 */
public record CommitWorker(
        Transport transport,
        ChunkStore store,
        ChunkClient chunks,
        ReplicaReader replicas,
        Kernel kernel,
        ByteBufAllocator allocator) {
    static final Method<DataOrder, Staged> STAGE_DATA =
            new Method<>("commit.stage-data", DataOrder.parser(), Staged.parser());
    static final Method<RackOrder, Staged> STAGE_RACK =
            new Method<>("commit.stage-rack", RackOrder.parser(), Staged.parser());
    static final Method<CopyOrder, Chunk> COPY = new Method<>("commit.copy", CopyOrder.parser(), Chunk.parser());
    static final Duration PATIENCE = Duration.ofMinutes(1);

    private static final Method<ParityOrder, Staged> STAGE_PARITY =
            new Method<>("commit.stage-parity", ParityOrder.parser(), Staged.parser());
    private static final Method<DataOrder, Deltas> DATA_DELTA =
            new Method<>("commit.data-delta", DataOrder.parser(), Deltas.parser());
    private static final Method<CombineOrder, Deltas> PARITY_DELTAS =
            new Method<>("commit.parity-deltas", CombineOrder.parser(), Deltas.parser());

    public void serve() {
        transport.serve(STAGE_DATA, (_, order) -> Parcel.of(stageData(order.message())));
        transport.serve(STAGE_RACK, (_, order) -> Parcel.of(stageRack(order.message())));
        transport.serve(STAGE_PARITY, (_, order) -> Parcel.of(stageParity(order.message(), order.payload())));
        transport.serve(
                DATA_DELTA,
                (_, order) -> parcel(
                        dataDelta(order.message().getStripe(), order.message().getUpdate())));
        transport.serve(PARITY_DELTAS, (_, order) -> {
            var route = RackRoute.newBuilder()
                    .addAllParities(order.message().getParitiesList())
                    .addAllDataDeltas(order.message().getUpdatesList());
            return parcel(collect(order.message().getStripe(), route.build()));
        });
        transport.serve(COPY, (_, order) -> Parcel.of(copy(order.message())));
    }

    private static Parcel<Deltas> parcel(DeltaSet deltas) {
        return new Parcel<>(Deltas.getDefaultInstance(), deltas.buffer());
    }

    private Staged stageData(DataOrder order) throws IOException {
        try (DeltaSet delta = dataDelta(order.getStripe(), order.getUpdate())) {
            return stage(order.getStripe(), order.getUpdate().getChunk(), order.getEpoch(), delta);
        }
    }

    private Staged stageParity(ParityOrder order, ByteBuf payload) throws IOException {
        try (var delta = DeltaSet.received(Ranges.ofBounds(order.getBoundsList()), 1, payload.retain())) {
            return stage(order.getStripe(), order.getChunk(), order.getEpoch(), delta);
        }
    }

    private Staged stage(Stripe stripe, int chunk, long epoch, DeltaSet delta) throws IOException {
        return Staged.newBuilder()
                .putChecksums(chunk, store.stage(ref(stripe, chunk), epoch, delta.forStaging()))
                .build();
    }

    private Staged stageRack(RackOrder order) throws IOException {
        Stripe stripe = order.getStripe();
        var calls = new ArrayList<CompletableFuture<Parcel<Staged>>>();
        try (DeltaSet deltas = collect(stripe, order.getRoute())) {
            for (int parity : order.getRoute().getParitiesList()) {
                var stage = ParityOrder.newBuilder()
                        .setStripe(stripe)
                        .setEpoch(order.getEpoch())
                        .setChunk(parity)
                        .addAllBounds(deltas.ranges().bounds());
                calls.add(transport.call(
                        holder(stripe, parity),
                        STAGE_PARITY,
                        Purpose.COMMIT,
                        new Parcel<>(stage.build(), deltas.delta(calls.size()).retain()),
                        PATIENCE));
            }
        }
        var staged = Staged.newBuilder();
        for (var call : calls) {
            staged.mergeFrom(Futures.await(call).message());
        }
        return staged.build();
    }

    /** The deltas of a route's parity chunks. */
    private DeltaSet collect(Stripe stripe, RackRoute route) throws IOException {
        List<Integer> parities = route.getParitiesList();
        var all = new ArrayList<>(route.getFromReplicasList());
        all.addAll(route.getDataDeltasList());
        route.getParityDeltasList().forEach(rack -> all.addAll(rack.getUpdatesList()));
        Deque<CompletableFuture<Parcel<Deltas>>> calls = askForDeltas(stripe, route);
        try (var sum = DeltaSet.zeros(ranges(stripe, all), parities.size(), allocator)) {
            for (Update update : route.getFromReplicasList()) {
                try (DeltaSet delta = loggedBytes(stripe, update)) {
                    addEncoded(sum, stripe, parities, update, delta);
                }
            }
            for (Update update : route.getDataDeltasList()) {
                try (var delta = DeltaSet.received(
                        ranges(stripe, List.of(update)),
                        1,
                        Futures.await(calls.remove()).payload())) {
                    addEncoded(sum, stripe, parities, update, delta);
                }
            }
            for (Updates rack : route.getParityDeltasList()) {
                try (var deltas = DeltaSet.received(
                        ranges(stripe, rack.getUpdatesList()),
                        parities.size(),
                        Futures.await(calls.remove()).payload())) {
                    IntStream.range(0, parities.size()).forEach(which -> sum.add(which, 1, deltas, which, kernel));
                }
            }
            return sum.retained();
        } finally {
            calls.forEach(Parcel::abandon);
        }
    }

    private Deque<CompletableFuture<Parcel<Deltas>>> askForDeltas(Stripe stripe, RackRoute route) {
        var calls = new ArrayDeque<CompletableFuture<Parcel<Deltas>>>();
        for (Update update : route.getDataDeltasList()) {
            var order =
                    DataOrder.newBuilder().setStripe(stripe).setUpdate(update).build();
            calls.add(transport.call(
                    holder(stripe, update.getChunk()), DATA_DELTA, Purpose.COMMIT, Parcel.of(order), PATIENCE));
        }
        for (Updates rack : route.getParityDeltasList()) {
            var order = CombineOrder.newBuilder()
                    .setStripe(stripe)
                    .addAllParities(route.getParitiesList())
                    .addAllUpdates(rack.getUpdatesList())
                    .build();
            calls.add(transport.call(
                    holder(stripe, rack.getUpdates(0).getChunk()),
                    PARITY_DELTAS,
                    Purpose.COMMIT,
                    Parcel.of(order),
                    PATIENCE));
        }
        return calls;
    }

    private void addEncoded(DeltaSet sum, Stripe stripe, List<Integer> parities, Update update, DeltaSet dataDelta) {
        Code code = Stripes.code(stripe.getCode());
        for (int which = 0; which < parities.size(); which++) {
            sum.add(which, code.coefficient(parities.get(which), update.getChunk()), dataDelta, 0, kernel);
        }
    }

    /** New bytes minus old, on the holder of the update's chunk. */
    private DeltaSet dataDelta(Stripe stripe, Update update) throws IOException {
        try (DeltaSet delta = loggedBytes(stripe, update)) {
            for (Ranges.Range range : delta.ranges().all()) {
                // Where the chunk was never written, parity takes the old bytes for zeros, and so must this.
                int written = Math.min(range.end(), update.getZerosFrom()) - range.start();
                if (written > 0) {
                    ByteBuf old = store.read(ref(stripe, update.getChunk()), range.start(), written);
                    kernel.xor(
                            Stripes.segment(old, old.readerIndex(), written),
                            Stripes.segment(delta.buffer(), range.packedAt(), written),
                            written);
                    old.release();
                }
            }
            return delta.retained();
        }
    }

    private DeltaSet loggedBytes(Stripe stripe, Update update) throws IOException {
        try (var logged = DeltaSet.zeros(ranges(stripe, List.of(update)), 1, allocator)) {
            for (LoggedWrite write : update.getWritesList()) {
                ByteBuf bytes = replicas.read(write, Purpose.COMMIT);
                if (bytes == null) {
                    throw new IOException("no replica has write " + write.getId());
                }
                logged.buffer()
                        .setBytes(logged.ranges().packedAt(write.getSlot().getOffset() % stripe.getCellBytes()), bytes);
                bytes.release();
            }
            return logged.retained();
        }
    }

    private Chunk copy(CopyOrder order) throws IOException {
        Stripe stripe = order.getStripe();
        ChunkRef source = ref(stripe, order.getChunk());
        var target = new ChunkRef(order.getFile(), source.stripe(), source.index(), source.epoch());
        try (ChunkWriter writer = store.create(target)) {
            writer.append(Futures.await(chunks.read(
                    holder(stripe, order.getChunk()), source, 0, stripe.getCellBytes(), Purpose.COMMIT, PATIENCE)));
            SealedChunk sealed = writer.seal();
            if (sealed.checksum() != stripe.getChunks(order.getChunk()).getChecksum()) {
                throw new IOException("the copy of " + source + " does not have the catalog's checksum");
            }
            return Stripes.chunk(transport.self(), target, sealed);
        }
    }

    private static Ranges ranges(Stripe stripe, List<Update> updates) {
        return Ranges.of(updates, stripe.getCellBytes());
    }

    static ChunkRef ref(Stripe stripe, int chunk) {
        return Stripes.ref(stripe, chunk, stripe.getChunks(chunk).getHolders(0));
    }

    static NodeId holder(Stripe stripe, int chunk) {
        return Stripes.node(stripe.getChunks(chunk).getHolders(0));
    }
}
