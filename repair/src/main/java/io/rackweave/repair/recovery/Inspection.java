package io.rackweave.repair.recovery;

import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkStat;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripeFile;
import io.rackweave.repair.jobs.Job;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.Futures;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** Asks a holder whether it really has the copies that the catalog says it has. No chunk bytes travel. */
record Inspection(Tools tools) {
    private static final Duration TIMEOUT = Duration.ofMinutes(2);
    private static final long BYTES_VERIFIED_AT_ONCE = 16 << 20;

    record Item(Stripe stripe, int index, Holder holder) {
        NodeId node() {
            return Stripes.node(holder);
        }

        StripeFile file() {
            return StripeIndex.file(stripe, holder.getFile());
        }

        private ChunkRef ref() {
            return Stripes.ref(stripe, index, holder);
        }

        private boolean matches(SealedChunk found) {
            return found.length() == stripe.getChunkBytes()
                    && found.checksum() == stripe.getChunks(index).getChecksum();
        }
    }

    static List<Item> items(StripeIndex.Page page, Predicate<Holder> wanted) {
        List<Item> items = new ArrayList<>();
        for (Stripe stripe : page.stripes()) {
            for (int index = 0; index < stripe.getChunksCount(); index++) {
                Chunk chunk = stripe.getChunks(index);
                for (Holder holder : chunk.getHoldersList()) {
                    if (wanted.test(holder)) {
                        items.add(new Item(stripe, index, holder));
                    }
                }
            }
        }
        return items;
    }

    /** Those of one node's copies whose file is gone, cut short or not what the catalog recorded. */
    List<Item> absent(NodeId node, List<Item> items) throws IOException {
        if (items.isEmpty()) {
            return items;
        }
        List<ChunkStat> stats = Futures.await(
                tools.chunks().stat(node, items.stream().map(Item::ref).toList(), Purpose.SCRUB, TIMEOUT));
        List<Item> bad = new ArrayList<>();
        for (int index = 0; index < items.size(); index++) {
            if (stats.get(index) instanceof ChunkStat.Unusable(var reason)) {
                requireDiskInService(node, reason);
            }
            if (!(stats.get(index) instanceof ChunkStat.Present(var found)
                    && items.get(index).matches(found))) {
                bad.add(items.get(index));
            }
        }
        return stillCurrent(bad);
    }

    /** The copies that fail when their holders read every byte. */
    List<Item> unsound(List<Item> items, Job job) throws IOException {
        List<Item> bad = new ArrayList<>();
        for (int next = 0; next < items.size(); ) {
            try (var _ = job.awaitTurn()) {
                int first = next;
                List<CompletableFuture<SealedChunk>> answers = new ArrayList<>();
                for (long bytes = 0;
                        bytes < BYTES_VERIFIED_AT_ONCE && next < items.size() && answers.size() < 32;
                        next++) {
                    Item item = items.get(next);
                    answers.add(tools.chunks().verify(item.node(), item.ref(), Purpose.SCRUB, TIMEOUT));
                    bytes += item.stripe.getChunkBytes();
                }
                for (int index = first; index < next; index++) {
                    if (!isSound(items.get(index), answers.get(index - first))) {
                        bad.add(items.get(index));
                    }
                }
            }
        }
        return stillCurrent(bad);
    }

    private static boolean isSound(Item item, CompletableFuture<SealedChunk> answer) throws IOException {
        try {
            return item.matches(Futures.await(answer));
        } catch (ChunkException e) {
            requireDiskInService(item.node(), e.reason());
            return false;
        }
    }

    /** A disk that hangs says as little about its chunks as a node that is down. */
    private static void requireDiskInService(NodeId node, ChunkException.Reason reason) throws PeerException {
        if (reason == ChunkException.Reason.DISK_FAILED) {
            throw new PeerException(node, PeerException.Kind.FAILED, "a disk went out of service during the check");
        }
    }

    /** A commit may have taken a sound copy to a newer epoch since its record was read. */
    private List<Item> stillCurrent(List<Item> bad) throws IOException {
        List<Item> current = new ArrayList<>();
        for (Item item : bad) {
            Stripe now = item.stripe.getPacked() ? tools.catalog().stripe(item.stripe.getId()) : item.stripe;
            if (now != null && now.getChunks(item.index).equals(item.stripe.getChunks(item.index))) {
                current.add(item);
            }
        }
        return current;
    }
}
