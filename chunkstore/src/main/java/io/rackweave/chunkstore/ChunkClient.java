package io.rackweave.chunkstore;

import com.google.protobuf.MessageLite;
import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.proto.ChunkReply;
import io.rackweave.chunkstore.proto.CreateZeroedRequest;
import io.rackweave.chunkstore.proto.ReadRequest;
import io.rackweave.chunkstore.proto.StatRequest;
import io.rackweave.config.NodeId;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Calls to any node's {@link ChunkStore}, this node's included.
 *
 * <p>Futures fail with {@link ChunkException} or {@link PeerException}, and may complete on an event loop.
 */
public final class ChunkClient {
    /** Long, because a slow S3 client may be feeding the upload. */
    public static final Duration UPLOAD_PATIENCE = Duration.ofMinutes(2);

    private final Transport transport;

    public ChunkClient(Transport transport) {
        this.transport = transport;
    }

    public ChunkUpload upload(NodeId node, ChunkRef ref, Purpose purpose) {
        return upload(node, ref, purpose, UPLOAD_PATIENCE);
    }

    /** Any one wait, at either end, fails after {@code patience}. */
    public ChunkUpload upload(NodeId node, ChunkRef ref, Purpose purpose, Duration patience) {
        return new ChunkUpload(
                node, transport.open(node, ChunkProtocol.UPLOAD, purpose, ChunkProtocol.name(ref), patience));
    }

    /**
     * Reads up to {@link ChunkStore#MAX_READ_BYTES}. The caller releases the bytes, unless it cancelled the future
     * before they came.
     */
    public CompletableFuture<ByteBuf> read(
            NodeId node, ChunkRef ref, long offset, int length, Purpose purpose, Duration timeout) {
        if (offset < 0 || length < 0 || length > ChunkStore.MAX_READ_BYTES) {
            throw new IllegalArgumentException("cannot read " + length + " bytes at offset " + offset);
        }
        ReadRequest request = ReadRequest.newBuilder()
                .setChunk(ChunkProtocol.name(ref))
                .setOffset(offset)
                .setLength(length)
                .build();
        return Replies.map(
                transport.call(node, ChunkProtocol.READ, purpose, Parcel.of(request), timeout),
                reply -> payload(node, reply, length),
                ByteBuf::release);
    }

    private static ByteBuf payload(NodeId node, Parcel<ChunkReply> reply, int length) throws IOException {
        try (reply) {
            ChunkProtocol.sealed(node, reply.message());
            requireCount(node, reply.payload().readableBytes(), length);
            return reply.payload().retain();
        }
    }

    /**
     * Like {@link #read} for whole blocks, but the holder names those that are bad and sends the rest, if {@code
     * withBytes}. A holder of an older release takes it for an ordinary read.
     */
    public CompletableFuture<CheckedBlocks> salvage(
            NodeId node, ChunkRef ref, long offset, int length, boolean withBytes, Purpose purpose, Duration timeout) {
        ReadRequest request = ReadRequest.newBuilder()
                .setChunk(ChunkProtocol.name(ref))
                .setOffset(offset)
                .setLength(length)
                .setSalvage(true)
                .setOmitBytes(!withBytes)
                .build();
        return Replies.map(
                transport.call(node, ChunkProtocol.READ, purpose, Parcel.of(request), timeout),
                reply -> new CheckedBlocks(
                        payload(
                                node,
                                reply,
                                withBytes ? length : reply.payload().readableBytes()),
                        BitSet.valueOf(reply.message().getBadBlocks().toByteArray())),
                CheckedBlocks::close);
    }

    /** One answer for each ref, in their order. */
    public CompletableFuture<List<ChunkStat>> stat(
            NodeId node, List<ChunkRef> refs, Purpose purpose, Duration timeout) {
        StatRequest request = StatRequest.newBuilder()
                .addAllChunks(refs.stream().map(ChunkProtocol::name).toList())
                .build();
        return ask(node, ChunkProtocol.STAT, request, purpose, timeout, reply -> {
            requireCount(node, reply.getChunksCount(), request.getChunksCount());
            List<ChunkStat> stats = new ArrayList<>();
            for (ChunkReply chunk : reply.getChunksList()) {
                try {
                    stats.add(new ChunkStat.Present(ChunkProtocol.sealed(node, chunk)));
                } catch (ChunkException e) {
                    stats.add(new ChunkStat.Unusable(e.reason()));
                }
            }
            return stats;
        });
    }

    /** Has the holder read and check the whole chunk. */
    public CompletableFuture<SealedChunk> verify(NodeId node, ChunkRef ref, Purpose purpose, Duration timeout) {
        return askSealed(node, ChunkProtocol.VERIFY, ChunkProtocol.name(ref), purpose, timeout);
    }

    public CompletableFuture<SealedChunk> createZeroed(
            NodeId node, ChunkRef ref, long length, Purpose purpose, Duration timeout) {
        CreateZeroedRequest request = CreateZeroedRequest.newBuilder()
                .setChunk(ChunkProtocol.name(ref))
                .setLength(length)
                .build();
        return askSealed(node, ChunkProtocol.CREATE_ZEROED, request, purpose, timeout);
    }

    /** Has the holder apply the staged epoch that the ref names. */
    public CompletableFuture<SealedChunk> apply(NodeId node, ChunkRef ref, Purpose purpose, Duration timeout) {
        return askSealed(node, ChunkProtocol.APPLY, ChunkProtocol.name(ref), purpose, timeout);
    }

    private <Q extends MessageLite> CompletableFuture<SealedChunk> askSealed(
            NodeId node, Method<Q, ChunkReply> method, Q request, Purpose purpose, Duration timeout) {
        return ask(node, method, request, purpose, timeout, reply -> ChunkProtocol.sealed(node, reply));
    }

    private <Q extends MessageLite, R extends MessageLite, T> CompletableFuture<T> ask(
            NodeId node,
            Method<Q, R> method,
            Q request,
            Purpose purpose,
            Duration timeout,
            Replies.Reader<R, T> reader) {
        return Replies.map(
                transport.call(node, method, purpose, Parcel.of(request), timeout),
                reply -> {
                    try (reply) {
                        return reader.read(reply.message());
                    }
                },
                late -> {});
    }

    private static void requireCount(NodeId node, int actual, int expected) throws PeerException {
        if (actual != expected) {
            throw new PeerException(
                    node, PeerException.Kind.FAILED, "answered with " + actual + " items of " + expected);
        }
    }
}
