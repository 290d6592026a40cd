package io.rackweave.log.slots;

import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.log.index.PackedIndex;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.ClassRecords;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.ClaimPacked;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.FindPacked;
import io.rackweave.metadata.proto.FreeRoom;
import io.rackweave.metadata.proto.Ids;
import io.rackweave.metadata.proto.PackedState;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripePage;
import io.rackweave.stripes.NoRoomException;
import io.rackweave.stripes.Placer;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds or makes packed stripes with free room, and claims them in the catalog. */
public record StripeSupply(Catalog catalog, Placer placer, ChunkClient chunks) {
    /** A stripe whose free room is this node's to hand out until the lease is closed. */
    record Claim(Stripe stripe, FreeSlots free, Lease lease) {}

    public static final int CHUNK_BYTES = 1 << 20;

    private static final int CANDIDATES_LISTED = 128;
    private static final int CANDIDATES_TRIED = 3;
    private static final int MOST_PLACEMENTS = 3;
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /** Whether new writes should go to the stripe: it can be committed, and a new one would be no better. */
    boolean isFit(Stripe stripe, StorageClass storageClass) {
        return stripe.getStorageClass().equals(storageClass.name())
                && placer.health().isWhole(stripe)
                && StripeFiles.holders(stripe).stream()
                        .allMatch(holder -> placer.health().freeBytes(holder) > CHUNK_BYTES)
                && (stripe.getNarrow()
                        ? !placer.isFullWidth(storageClass)
                        : !ClassRecords.isOutdated(
                                stripe, storageClass, placer.health().topology()));
    }

    Claim claim(StorageClass storageClass, int room, Set<Long> excluded) throws IOException {
        Lease lease = catalog.ownLease();
        try {
            Claim reused = reuse(storageClass, room, excluded, lease);
            return reused != null ? reused : create(storageClass, lease);
        } catch (IOException | RuntimeException e) {
            lease.close();
            throw e;
        }
    }

    private @Nullable Claim reuse(StorageClass storageClass, int room, Set<Long> excluded, Lease lease)
            throws IOException {
        List<Long> ids = new PackedIndex(catalog)
                .find(FindPacked.Kind.SPARSE, 0, CANDIDATES_LISTED + excluded.size()).stream()
                        .filter(state -> state.getStorageClass().equals(storageClass.name())
                                && !excluded.contains(state.getStripe()))
                        .filter(state -> state.getCapacityBytes() - state.getUsedBytes() >= room)
                        .map(PackedState::getStripe)
                        .collect(Collectors.toCollection(ArrayList::new));
        if (ids.isEmpty()) {
            return null;
        }
        // Gateways that ask at the same time should not all want the same one.
        Collections.shuffle(ids, placer.random());
        int tried = 0;
        var records = Query.newBuilder()
                .setStripes(Ids.newBuilder().addAllIds(ids.subList(0, Math.min(ids.size(), 8 * CANDIDATES_TRIED))));
        for (Stripe stripe : catalog.query(records, StripePage.parser()).getStripesList()) {
            Claim claim = isFit(stripe, storageClass) && tried++ < CANDIDATES_TRIED
                    ? tryClaim(stripe.getId(), room, lease)
                    : null;
            if (claim != null) {
                return claim;
            }
        }
        return null;
    }

    private @Nullable Claim tryClaim(long stripe, int room, Lease lease) throws IOException {
        try {
            FreeRoom found = new PackedIndex(catalog).freeRoom(stripe);
            var free = new FreeSlots(found.getStripe().getCellBytes(), found.getRangesList());
            if (!free.fits(room)) {
                return null;
            }
            lease.submit(
                    Command.newBuilder().setClaimPacked(ClaimPacked.newBuilder().setExisting(stripe)));
            return new Claim(found.getStripe(), free, lease);
        } catch (RefusedException taken) {
            return null;
        }
    }

    private Claim create(StorageClass storageClass, Lease lease) throws IOException {
        var failed = new HashSet<NodeId>();
        for (int placements = 0; placements < MOST_PLACEMENTS; placements++) {
            Placer.Draft draft = placer.place(storageClass, (long) storageClass.data() * CHUNK_BYTES, failed);
            int capacity = draft.stripe().getCode().getData() * CHUNK_BYTES;
            Stripe.Builder stripe = draft.stripe()
                    .setId(lease.nextId())
                    .setPacked(true)
                    .setCellBytes(CHUNK_BYTES)
                    .setChunkBytes(CHUNK_BYTES)
                    .setDataBytes(capacity);
            if (createChunks(stripe, draft.nodes(), lease, failed)) {
                lease.submit(Command.newBuilder()
                        .setClaimPacked(ClaimPacked.newBuilder().setCreated(stripe)));
                return new Claim(stripe.build(), new FreeSlots(CHUNK_BYTES, List.of(0, capacity)), lease);
            }
        }
        throw new NoRoomException("nodes " + failed + " failed one after another while a stripe was made", false);
    }

    /** Zeros encode to zeros, so no byte needs to travel. */
    private boolean createChunks(Stripe.Builder stripe, List<NodeId> nodes, Lease lease, Set<NodeId> failed)
            throws IOException {
        var refs = new ArrayList<ChunkRef>();
        var calls = new ArrayList<CompletableFuture<SealedChunk>>();
        for (NodeId node : nodes) {
            refs.add(new ChunkRef(lease.nextId(), stripe.getId(), refs.size(), 0));
            calls.add(chunks.createZeroed(node, refs.getLast(), CHUNK_BYTES, Purpose.APPEND, PATIENCE));
        }
        for (int index = 0; index < nodes.size(); index++) {
            try {
                stripe.addChunks(Stripes.chunk(
                        nodes.get(index),
                        refs.get(index),
                        placer.health().awaitWhileUp(List.of(nodes.get(index)), calls.get(index))));
            } catch (PeerException | ChunkException e) {
                failed.add(nodes.get(index));
            }
        }
        return stripe.getChunksCount() == nodes.size();
    }
}
