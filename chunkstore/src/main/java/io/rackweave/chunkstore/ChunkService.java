package io.rackweave.chunkstore;

import com.google.protobuf.ByteString;
import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.proto.ChunkName;
import io.rackweave.chunkstore.proto.ChunkReply;
import io.rackweave.chunkstore.proto.CreateZeroedRequest;
import io.rackweave.chunkstore.proto.ReadRequest;
import io.rackweave.chunkstore.proto.StatReply;
import io.rackweave.chunkstore.proto.StatRequest;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerStream;
import io.rackweave.transport.Transport;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Serves a node's store to {@link ChunkClient}s. */
public final class ChunkService {
    private interface Operation {
        SealedChunk run() throws IOException;
    }

    private final ChunkStore store;

    private ChunkService(ChunkStore store) {
        this.store = store;
    }

    public static void serve(ChunkStore store, Transport transport) {
        var service = new ChunkService(store);
        transport.serveStream(ChunkProtocol.UPLOAD, (_, name, stream) -> reply(() -> service.receive(name, stream)));
        transport.serveFromMemory(
                ChunkProtocol.READ, service::readIfCached, (_, request) -> service.read(request.message()));
        transport.serve(ChunkProtocol.STAT, (_, request) -> Parcel.of(service.stat(request.message())));
        transport.serve(ChunkProtocol.VERIFY, (_, request) -> Parcel.of(service.verify(request.message())));
        transport.serve(
                ChunkProtocol.CREATE_ZEROED, (_, request) -> Parcel.of(service.createZeroed(request.message())));
        transport.serve(ChunkProtocol.APPLY, (_, request) -> Parcel.of(service.apply(request.message())));
    }

    private SealedChunk receive(ChunkName name, PeerStream stream) throws IOException {
        try (ChunkWriter writer = store.create(ChunkProtocol.ref(name))) {
            for (ByteBuf frame = stream.receive(); frame != null; frame = stream.receive()) {
                writer.append(frame);
            }
            return writer.seal();
        }
    }

    private @Nullable Parcel<ChunkReply> readIfCached(ReadRequest request) {
        if (request.getSalvage()) {
            return null;
        }
        ByteBuf bytes =
                store.readIfCached(ChunkProtocol.ref(request.getChunk()), request.getOffset(), request.getLength());
        return bytes == null ? null : new Parcel<>(ChunkReply.getDefaultInstance(), bytes);
    }

    private Parcel<ChunkReply> salvage(ReadRequest request) throws ChunkException {
        try (CheckedBlocks blocks =
                store.salvage(ChunkProtocol.ref(request.getChunk()), request.getOffset(), request.getLength())) {
            ChunkReply reply = ChunkReply.newBuilder()
                    .setBadBlocks(ByteString.copyFrom(blocks.bad().toByteArray()))
                    .build();
            return request.getOmitBytes()
                    ? Parcel.of(reply)
                    : new Parcel<>(reply, blocks.bytes().retain());
        }
    }

    private Parcel<ChunkReply> read(ReadRequest request) {
        try {
            if (request.getSalvage()) {
                return salvage(request);
            }
            ByteBuf bytes = store.read(ChunkProtocol.ref(request.getChunk()), request.getOffset(), request.getLength());
            return new Parcel<>(ChunkReply.getDefaultInstance(), bytes);
        } catch (ChunkException e) {
            return Parcel.of(ChunkProtocol.failure(e));
        }
    }

    private StatReply stat(StatRequest request) throws IOException {
        StatReply.Builder replies = StatReply.newBuilder();
        for (ChunkName name : request.getChunksList()) {
            // Without the details, a large batch of absent chunks still has a small reply.
            replies.addChunks(
                    reply(() -> store.stat(ChunkProtocol.ref(name))).toBuilder().clearDetail());
        }
        return replies.build();
    }

    private ChunkReply verify(ChunkName name) throws IOException {
        return reply(() -> store.verify(ChunkProtocol.ref(name)));
    }

    private ChunkReply createZeroed(CreateZeroedRequest request) throws IOException {
        return reply(() -> store.createZeroed(ChunkProtocol.ref(request.getChunk()), request.getLength()));
    }

    private ChunkReply apply(ChunkName name) throws IOException {
        return reply(() -> {
            store.apply(ChunkProtocol.ref(name));
            return store.stat(ChunkProtocol.ref(name));
        });
    }

    private static ChunkReply reply(Operation operation) throws IOException {
        try {
            return ChunkProtocol.success(operation.run());
        } catch (ChunkException e) {
            return ChunkProtocol.failure(e);
        }
    }
}
