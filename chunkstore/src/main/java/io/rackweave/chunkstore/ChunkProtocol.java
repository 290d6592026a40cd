package io.rackweave.chunkstore;

import io.rackweave.chunkstore.ChunkException.Reason;
import io.rackweave.chunkstore.proto.ChunkName;
import io.rackweave.chunkstore.proto.ChunkReply;
import io.rackweave.chunkstore.proto.CreateZeroedRequest;
import io.rackweave.chunkstore.proto.ReadRequest;
import io.rackweave.chunkstore.proto.StatReply;
import io.rackweave.chunkstore.proto.StatRequest;
import io.rackweave.config.NodeId;
import io.rackweave.transport.Method;
import io.rackweave.transport.PeerException;
import java.io.IOException;

/** The chunk service's methods, and the translation between its messages and the store's types. */
final class ChunkProtocol {
    static final Method<ChunkName, ChunkReply> UPLOAD =
            new Method<>("chunk.upload", ChunkName.parser(), ChunkReply.parser());
    static final Method<ReadRequest, ChunkReply> READ =
            new Method<>("chunk.read", ReadRequest.parser(), ChunkReply.parser());
    static final Method<StatRequest, StatReply> STAT =
            new Method<>("chunk.stat", StatRequest.parser(), StatReply.parser());
    static final Method<ChunkName, ChunkReply> VERIFY =
            new Method<>("chunk.verify", ChunkName.parser(), ChunkReply.parser());
    static final Method<CreateZeroedRequest, ChunkReply> CREATE_ZEROED =
            new Method<>("chunk.create-zeroed", CreateZeroedRequest.parser(), ChunkReply.parser());
    static final Method<ChunkName, ChunkReply> APPLY =
            new Method<>("chunk.apply", ChunkName.parser(), ChunkReply.parser());

    private ChunkProtocol() {}

    static ChunkName name(ChunkRef ref) {
        return ChunkName.newBuilder()
                .setFile(ref.file())
                .setStripe(ref.stripe())
                .setIndex(ref.index())
                .setEpoch(ref.epoch())
                .build();
    }

    static ChunkRef ref(ChunkName name) {
        return new ChunkRef(name.getFile(), name.getStripe(), name.getIndex(), name.getEpoch());
    }

    static ChunkReply success(SealedChunk chunk) {
        return ChunkReply.newBuilder()
                .setDisk(chunk.disk())
                .setLength(chunk.length())
                .setChecksum(chunk.checksum())
                .build();
    }

    static ChunkReply failure(ChunkException error) {
        return ChunkReply.newBuilder()
                .setFailure(ChunkReply.Failure.valueOf(error.reason().name()))
                .setDetail(String.valueOf(error.getMessage()))
                .build();
    }

    /** The reply's facts, or its failure thrown. */
    static SealedChunk sealed(NodeId node, ChunkReply reply) throws IOException {
        return switch (reply.getFailure()) {
            case NONE -> new SealedChunk(reply.getDisk(), reply.getLength(), reply.getChecksum());
            case UNRECOGNIZED -> throw new PeerException(node, PeerException.Kind.FAILED, reply.getDetail());
            default ->
                throw new ChunkException(
                        Reason.valueOf(reply.getFailure().name()), "node " + node + ": " + reply.getDetail());
        };
    }
}
