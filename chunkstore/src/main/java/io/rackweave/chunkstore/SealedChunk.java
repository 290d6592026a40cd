package io.rackweave.chunkstore;

/** A durable chunk: the id of its disk, its bytes of data, and its {@link ChunkChecksum}. */
public record SealedChunk(long disk, long length, int checksum) {}
