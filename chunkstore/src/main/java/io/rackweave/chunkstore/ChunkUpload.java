package io.rackweave.chunkstore;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.proto.ChunkReply;
import io.rackweave.config.NodeId;
import io.rackweave.transport.OutgoingStream;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;

/** A chunk on its way to a node, fed by one thread at a time. Closing it before it is sealed leaves nothing there. */
public final class ChunkUpload implements AutoCloseable {
    private static final int MAX_FRAME_BYTES = 1 << 20;

    private final NodeId node;
    private final OutgoingStream<ChunkReply> stream;

    ChunkUpload(NodeId node, OutgoingStream<ChunkReply> stream) {
        this.node = node;
        this.stream = stream;
    }

    /** Sends the readable bytes and owns the buffer from now on, even on failure. Blocks while the node is behind. */
    public void append(ByteBuf bytes) throws IOException {
        try {
            while (bytes.isReadable()) {
                stream.send(bytes.readRetainedSlice(Math.min(MAX_FRAME_BYTES, bytes.readableBytes())));
            }
        } catch (IOException e) {
            // Closed first, so that asking for the answer cannot seal a chunk with a gap.
            stream.close();
            CompletableFuture<ChunkReply> answer = stream.finish();
            if (answer.state() == Future.State.SUCCESS) {
                // A node that refused the chunk has said why.
                ChunkProtocol.sealed(node, answer.resultNow());
            }
            throw e;
        } finally {
            bytes.release();
        }
    }

    /** Completes once the chunk is durable. Close the upload only after that, or to give it up. */
    public CompletableFuture<SealedChunk> seal() {
        return Replies.map(stream.finish(), reply -> ChunkProtocol.sealed(node, reply), late -> {});
    }

    @Override
    public void close() {
        stream.close();
    }
}
