package io.rackweave.chunkstore;

/** A recorded update that would take a chunk from {@code base} to {@code newEpoch}. */
public record Staging(ChunkRef base, long newEpoch) {}
