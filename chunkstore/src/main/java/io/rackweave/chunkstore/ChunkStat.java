package io.rackweave.chunkstore;

import io.rackweave.chunkstore.ChunkException.Reason;

/** What a node knows of a chunk without reading it. */
public sealed interface ChunkStat {
    /** The index has the chunk at that epoch, and its file is there with the right size. */
    record Present(SealedChunk chunk) implements ChunkStat {}

    record Unusable(Reason reason) implements ChunkStat {}
}
