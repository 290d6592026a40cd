package io.rackweave.stripes;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.NodeId;
import io.rackweave.ec.Code;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import java.lang.foreign.MemorySegment;

/** From a stripe's record to what the chunk store and the coding engine take. */
public final class Stripes {
    private Stripes() {}

    public static Code code(CodeSpec spec) {
        return Code.cauchy(spec.getData(), spec.getParity());
    }

    public static ChunkRef ref(Stripe stripe, int index, Holder holder) {
        return new ChunkRef(
                holder.getFile(), stripe.getId(), index, stripe.getChunks(index).getEpoch());
    }

    public static NodeId node(Holder holder) {
        return new NodeId(holder.getNode());
    }

    /** The record of a chunk that one node has just sealed. */
    public static Chunk chunk(NodeId node, ChunkRef ref, SealedChunk sealed) {
        return Chunk.newBuilder()
                .setEpoch(ref.epoch())
                .setChecksum(sealed.checksum())
                .addHolders(Holder.newBuilder()
                        .setNode(node.value())
                        .setDisk(sealed.disk())
                        .setFile(ref.file()))
                .build();
    }

    /** The memory of part of a buffer, valid until the buffer is released. */
    public static MemorySegment segment(ByteBuf buffer, int index, int length) {
        return MemorySegment.ofBuffer(buffer.nioBuffer(index, length));
    }
}
