package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.ChunkException;
import io.rackweave.chunkstore.ChunkRef;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.ChunkWriter;
import io.rackweave.chunkstore.SealedChunk;
import io.rackweave.config.NodeId;
import io.rackweave.stripes.plan.PlanException.Reason;
import io.rackweave.stripes.plan.proto.Sink;
import io.rackweave.stripes.plan.proto.Source;
import java.io.IOException;
import java.io.Writer;
import java.util.List;

/** The executor's view of a node's chunk store. */
record StoreChunks(NodeId self, ChunkStore store) implements LocalChunks {
    @Override
    public ByteBuf read(long stripe, Source source, long offset, int length) throws PlanException {
        try {
            return store.read(
                    new ChunkRef(source.getFile(), stripe, source.getChunk(), source.getEpoch()), offset, length);
        } catch (ChunkException e) {
            Reason reason = switch (e.reason()) {
                case MISSING -> Reason.MISSING;
                case CORRUPT -> Reason.CORRUPT;
                case STALE -> Reason.STALE_EPOCH;
                // A disk that is out of service may come back, so this says nothing against the chunk.
                case DISK_FULL, DISK_FAILED -> Reason.FAILED;
            };
            throw new PlanException(self, source.getChunk(), reason, String.valueOf(e.getMessage()));
        }
    }

    @Override
    public Writer create(long stripe, Sink sink) throws IOException {
        ChunkWriter writer =
                store.create(new ChunkRef(sink.getFile(), stripe, sink.getChunk(), sink.getEpoch()), sink.getDisk());
        return new Writer() {
            @Override
            public void append(ByteBuf bytes) throws IOException {
                writer.append(bytes.retainedDuplicate());
            }

            @Override
            public long commit() throws IOException {
                SealedChunk sealed = writer.seal();
                if (sealed.checksum() != sink.getChecksum()) {
                    store.delete(List.of(sink.getFile()));
                    throw new PlanException(
                            self, sink.getChunk(), Reason.WRONG_RESULT, "its checksum is not the catalog's");
                }
                return sealed.disk();
            }

            @Override
            public void close() {
                writer.close();
            }
        };
    }
}
