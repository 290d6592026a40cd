package io.rackweave.chunkstore;

import io.netty.buffer.ByteBuf;

/** Bytes to XOR into a chunk, starting at an offset. The store neither consumes nor releases them. */
public record Delta(long offset, ByteBuf bytes) {}
