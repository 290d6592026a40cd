package io.rackweave.stripes;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.NodeId;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.ec.Code;
import io.rackweave.ec.Erasures;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;

/** From a stripe's record to what the chunk store and the coding engine take. */
public final class Stripes {
    private Stripes() {}

    public static Code code(CodeSpec spec) {
        return switch (spec.getFamily()) {
            case CAUCHY_RS -> Code.cauchy(spec.getData(), spec.getParity());
            case LOCALLY_REPAIRABLE ->
                Code.locallyRepairable(
                        spec.getData(), spec.getParity(), spec.getLocalParity(), spec.getLocalGroupsList());
            case UNRECOGNIZED ->
                throw new IllegalArgumentException("code family " + spec.getFamilyValue() + " is of a newer release");
        };
    }

    /** How many holders each chunk should have. */
    public static int repetition(CodeSpec spec) {
        return Math.max(1, spec.getRepetition());
    }

    /** The nodes of each chunk. */
    public static List<List<NodeId>> holders(Stripe stripe, Predicate<Holder> wanted) {
        return stripe.getChunksList().stream()
                .map(chunk -> chunk.getHoldersList().stream()
                        .filter(wanted)
                        .map(Stripes::node)
                        .toList())
                .toList();
    }

    /** What the copies that are {@code alive} survive. Each of them must be on a node of the topology. */
    public static Tolerance tolerance(Stripe stripe, Topology topology, Predicate<Holder> alive) {
        CodeSpec spec = stripe.getCode();
        List<List<NodeId>> holders = holders(stripe, alive);
        // Any k chunks of the outer code suffice. What local parity adds, only the matrix can tell.
        Tolerance outer = Tolerance.of(topology, spec.getData(), holders.subList(0, spec.getData() + spec.getParity()));
        if (spec.getLocalParity() == 0) {
            return outer;
        }
        Code code = code(spec);
        List<BitSet> nodes = chunksBy(holders, node -> node);
        int provenNodes = spec.getParity() + spec.getLocalParity() - (holders.size() - nodes.size());
        return new Tolerance(
                Erasures.survived(code, nodes, Math.max(outer.nodes(), provenNodes)),
                Erasures.survived(code, chunksBy(holders, topology::rackOf), outer.racks()));
    }

    private static <P> List<BitSet> chunksBy(List<List<NodeId>> holders, Function<NodeId, P> placeOf) {
        Map<P, BitSet> chunks = new HashMap<>();
        for (int chunk = 0; chunk < holders.size(); chunk++) {
            for (NodeId node : holders.get(chunk)) {
                chunks.computeIfAbsent(placeOf.apply(node), _ -> new BitSet()).set(chunk);
            }
        }
        return List.copyOf(chunks.values());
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
