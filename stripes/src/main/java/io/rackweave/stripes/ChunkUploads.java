package io.rackweave.stripes;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.ChunkChecksum;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkUpload;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Liveness;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The chunks of one stripe on their way to their nodes. One that fails is left out, and the others go on. */
final class ChunkUploads implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ChunkUploads.class);
    private static final long KEEP_ALIVE_NANOS = TimeUnit.SECONDS.toNanos(20);

    /** One copy of a chunk. */
    private record Leg(NodeId node, ChunkRef ref, ChunkUpload upload) {}

    private final List<Leg> legs = new ArrayList<>();
    private final List<ChunkChecksum> checksums = new ArrayList<>();
    private final Set<NodeId> failed = new HashSet<>();
    private final int dataChunks;
    private final int repetition;
    private final Liveness detector;
    private long keptAliveAt = System.nanoTime();

    ChunkUploads(Placer.Draft draft, Lease lease, ChunkClient chunks, Liveness detector, Purpose purpose) {
        Stripe.Builder stripe = draft.stripe();
        this.dataChunks = stripe.getCode().getData();
        this.repetition = Stripes.repetition(stripe.getCode());
        this.detector = detector;
        for (NodeId node : draft.nodes()) {
            var ref = new ChunkRef(lease.nextId(), stripe.getId(), legs.size() / repetition, stripe.getEpoch());
            legs.add(new Leg(node, ref, chunks.upload(node, ref, purpose)));
        }
        while (checksums.size() < legs.size() / repetition) {
            checksums.add(new ChunkChecksum(stripe.getId(), checksums.size()));
        }
    }

    /** Borrows the cell. */
    void append(int index, ByteBuf cell) throws IOException {
        checksums.get(index).update(cell);
        for (Leg leg : legs.subList(index * repetition, (index + 1) * repetition)) {
            try {
                if (!failed.contains(leg.node())) {
                    leg.upload().append(cell.retainedSlice());
                }
            } catch (PeerException | ChunkException e) {
                fail(leg, e);
            }
        }
    }

    /** A slow client can take many minutes over a row, in which most holders get nothing. Call it often. */
    void keepAlive() throws IOException {
        if (System.nanoTime() - keptAliveAt < KEEP_ALIVE_NANOS) {
            return;
        }
        for (Leg leg : legs) {
            try {
                leg.upload().keepAlive();
            } catch (PeerException _) {
                // The next append or the seal fails too, and learns the node's reason.
            }
        }
        keptAliveAt = System.nanoTime();
    }

    /** Waits until the chunks are durable. A copy that failed is missing from its chunk's holders. */
    List<Chunk> seal() throws IOException {
        var seals = legs.stream().map(leg -> leg.upload().seal()).toList();
        List<Chunk.Builder> sealed =
                checksums.stream().map(_ -> Chunk.newBuilder()).toList();
        for (int copy = 0; copy < legs.size(); copy++) {
            Leg leg = legs.get(copy);
            ChunkChecksum sent = checksums.get(leg.ref().index());
            try {
                SealedChunk stored = Futures.await(seals.get(copy));
                if (stored.length() != sent.length() || stored.checksum() != sent.value()) {
                    throw new ChunkException(ChunkException.Reason.CORRUPT, "it stored other bytes than were sent");
                }
                if (!failed.contains(leg.node())) {
                    sealed.get(leg.ref().index()).mergeFrom(Stripes.chunk(leg.node(), leg.ref(), stored));
                }
            } catch (PeerException | ChunkException e) {
                fail(leg, e);
            }
        }
        return sealed.stream().map(Chunk.Builder::build).toList();
    }

    Set<NodeId> failedNodes() {
        return failed;
    }

    private void fail(Leg leg, IOException cause) throws IOException {
        if (failed.add(leg.node())) {
            LOG.warn("Node {} did not store {}: {}", leg.node(), leg.ref(), cause.getMessage());
            giveUpOn(leg.node());
            detector.suspect(leg.node());
        }
        long chunksLeft = legs.stream()
                .filter(other -> !failed.contains(other.node()))
                .mapToInt(other -> other.ref().index())
                .distinct()
                .count();
        if (chunksLeft < dataChunks) {
            boolean full =
                    cause instanceof ChunkException refusal && refusal.reason() == ChunkException.Reason.DISK_FULL;
            throw new NoRoomException("nodes " + failed + " failed during a write: " + cause.getMessage(), full);
        }
    }

    /** Wakes a writer that waits for this node. Any thread may call it. */
    void giveUpOn(NodeId node) {
        legs.stream()
                .filter(leg -> leg.node().equals(node))
                .forEach(leg -> leg.upload().close());
    }

    /** For the nodes that went down after they were chosen, but before these uploads could be told. */
    void giveUpOnDownNodes() {
        for (Leg leg : legs) {
            if (!detector.isUp(leg.node())) {
                leg.upload().close();
            }
        }
    }

    @Override
    public void close() {
        legs.forEach(leg -> leg.upload().close());
    }
}
