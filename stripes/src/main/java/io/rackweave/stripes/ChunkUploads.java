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
import io.rackweave.transport.Futures;
import io.rackweave.transport.Liveness;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The chunks of one stripe on their way to their nodes. One that fails is left out, and the others go on. */
final class ChunkUploads implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ChunkUploads.class);

    private record Leg(NodeId node, ChunkRef ref, ChunkUpload upload, ChunkChecksum checksum) {}

    private final List<Leg> legs = new ArrayList<>();
    private final Set<NodeId> failed = new HashSet<>();
    private final int dataChunks;
    private final Liveness detector;

    ChunkUploads(Placer.Draft draft, Lease lease, ChunkClient chunks, Liveness detector, Purpose purpose) {
        this.dataChunks = draft.stripe().getCode().getData();
        this.detector = detector;
        for (NodeId node : draft.nodes()) {
            var ref = new ChunkRef(
                    lease.nextId(),
                    draft.stripe().getId(),
                    legs.size(),
                    draft.stripe().getEpoch());
            legs.add(new Leg(
                    node, ref, chunks.upload(node, ref, purpose), new ChunkChecksum(ref.stripe(), ref.index())));
        }
    }

    /** Borrows the cell. */
    void append(int index, ByteBuf cell) throws IOException {
        Leg leg = legs.get(index);
        if (failed.contains(leg.node())) {
            return;
        }
        leg.checksum().update(cell);
        try {
            leg.upload().append(cell.retainedSlice());
        } catch (PeerException | ChunkException e) {
            fail(leg, e);
        }
    }

    /** Waits until the chunks are durable. One that failed has no holder. */
    List<Chunk> seal() throws IOException {
        var seals = legs.stream().map(leg -> leg.upload().seal()).toList();
        var sealed = new ArrayList<Chunk>();
        for (Leg leg : legs) {
            Chunk chunk = Chunk.getDefaultInstance();
            try {
                SealedChunk stored = Futures.await(seals.get(leg.ref().index()));
                if (stored.length() != leg.checksum().length()
                        || stored.checksum() != leg.checksum().value()) {
                    throw new ChunkException(ChunkException.Reason.CORRUPT, "it stored other bytes than were sent");
                }
                chunk = Stripes.chunk(leg.node(), leg.ref(), stored);
            } catch (PeerException | ChunkException e) {
                fail(leg, e);
            }
            sealed.add(failed.contains(leg.node()) ? Chunk.getDefaultInstance() : chunk);
        }
        return sealed;
    }

    Set<NodeId> failedNodes() {
        return failed;
    }

    private void fail(Leg leg, IOException cause) throws IOException {
        if (failed.add(leg.node())) {
            LOG.warn("Node {} did not store {}: {}", leg.node(), leg.ref(), cause.getMessage());
            leg.upload().close();
            detector.suspect(leg.node());
        }
        if (legs.size() - failed.size() < dataChunks) {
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

    @Override
    public void close() {
        legs.forEach(leg -> leg.upload().close());
    }
}
