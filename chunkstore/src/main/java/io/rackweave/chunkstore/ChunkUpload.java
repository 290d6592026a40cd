package io.rackweave.chunkstore;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.chunkstore.proto.ChunkReply;
import io.rackweave.config.NodeId;
import io.rackweave.transport.Futures;
import io.rackweave.transport.OutgoingStream;
import io.rackweave.transport.PeerException;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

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
        } catch (PeerException e) {
            if (e.kind() == PeerException.Kind.CANCELLED) {
                // The stream is over, so this seals nothing. A node that refused the chunk has answered why.
                ChunkProtocol.sealed(node, Futures.await(stream.finish()));
            }
            throw e;
        } finally {
            bytes.release();
        }
    }

    /** Tells the node that more will come. It gives up on an upload that stays silent. */
    public void keepAlive() throws IOException {
        stream.send(Unpooled.EMPTY_BUFFER);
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
