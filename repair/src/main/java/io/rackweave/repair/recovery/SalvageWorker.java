package io.rackweave.repair.recovery;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.ChunkClient;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkUpload;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.ec.Codec;
import io.rackweave.ec.Kernel;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.proto.SalvageReply;
import io.rackweave.repair.proto.SalvageRequest;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.salvage.BlockReader;
import io.rackweave.stripes.salvage.Salvage;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;

/** Makes a new copy of a damaged chunk block by block. Its new holder does the work, so no bytes pass the leader. */
public record SalvageWorker(
        Transport transport, Catalog catalog, Cluster cluster, Kernel kernel, ByteBufAllocator allocator) {
    private static final Method<SalvageRequest, SalvageReply> SALVAGE =
            new Method<>("repair.salvage", SalvageRequest.parser(), SalvageReply.parser());

    /** The worker's own reads and writes give up far sooner. */
    private static final Duration TIMEOUT = Duration.ofMinutes(15);

    private static final Duration LIVENESS_POLL = Duration.ofSeconds(1);
    private static final int BYTES_AT_ONCE = 1 << 20;

    public void serve() {
        transport.serve(SALVAGE, (_, request) -> Parcel.of(copy(request.message())));
    }

    BlockReader reader() {
        return new BlockReader(new ChunkClient(transport), allocator, Purpose.REPAIR);
    }

    /** Returns once the copy is durable on its target, with the catalog's checksum. */
    SalvageReply order(SalvageRequest request) throws IOException {
        var target = new NodeId(request.getTarget());
        var call = transport.call(target, SALVAGE, Purpose.REPAIR, Parcel.of(request), TIMEOUT);
        while (!Futures.completesWithin(call, LIVENESS_POLL)) {
            if (!cluster.disks().containsKey(target)) {
                Parcel.abandon(call);
                throw new PeerException(target, PeerException.Kind.UNREACHABLE, "it went down during a repair");
            }
        }
        try (Parcel<SalvageReply> reply = Futures.await(call)) {
            return reply.message();
        } catch (PeerException e) {
            // A target of an older release does not know the call, but it takes a chunk that this node makes.
            if (String.valueOf(e.getMessage()).contains("no handler")) {
                return copy(request);
            }
            throw e;
        }
    }

    private SalvageReply copy(SalvageRequest request) throws IOException {
        Stripe stripe = catalog.stripe(request.getStripe());
        if (stripe == null || stripe.getEpoch() != request.getEpoch()) {
            throw new IOException("stripe " + request.getStripe() + " changed while it was repaired");
        }
        Outlook outlook = Outlook.of(cluster, Optional.empty());
        var codec = new Codec(Stripes.code(stripe.getCode()), kernel);
        // The leader has surveyed the copies, so a fault that shows here is no news.
        var salvage = new Salvage(reader(), codec, stripe, holder -> reach(holder, outlook), (_, _) -> {});
        Chunk chunk = stripe.getChunks(request.getChunk());
        var ref = new ChunkRef(request.getFile(), stripe.getId(), request.getChunk(), chunk.getEpoch());
        var target = new NodeId(request.getTarget());
        try (ChunkUpload upload = new ChunkClient(transport).upload(target, ref, Purpose.REPAIR)) {
            for (long at = 0; at < stripe.getChunkBytes(); at += BYTES_AT_ONCE) {
                upload.append(
                        salvage.read(ref.index(), at, (int) Math.min(BYTES_AT_ONCE, stripe.getChunkBytes() - at)));
            }
            SealedChunk sealed = Futures.await(upload.seal());
            if (sealed.checksum() != chunk.getChecksum()) {
                // The file is never published, so the collector deletes it.
                throw new IOException(
                        "what the sound blocks give for " + ref + " does not have the catalog's checksum");
            }
            long sent = isInThisRack(target, outlook) ? 0 : stripe.getChunkBytes();
            return SalvageReply.newBuilder()
                    .setDisk(sealed.disk())
                    .setCrossRackBytes(salvage.crossRackBytes() + sent)
                    .build();
        }
    }

    private Salvage.Reach reach(Holder holder, Outlook outlook) {
        if (!outlook.reaches(holder)) {
            return Salvage.Reach.DOWN;
        }
        return isInThisRack(Stripes.node(holder), outlook) ? Salvage.Reach.SAME_RACK : Salvage.Reach.OTHER_RACK;
    }

    private boolean isInThisRack(NodeId node, Outlook outlook) {
        Topology topology = outlook.config().topology();
        return topology.rackOf(node).equals(topology.rackOf(transport.self()));
    }
}
