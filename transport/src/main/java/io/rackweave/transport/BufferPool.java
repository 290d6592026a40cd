package io.rackweave.transport;

import io.netty.buffer.PooledByteBufAllocator;
import io.netty.util.internal.PlatformDependent;

/**
 * The pool of a process's payload buffers. Netty frees a slab as soon as it is empty, and zeroes each new one. With its
 * default of many arenas and slabs of 4 MiB, that takes a tenth of the time of a large transfer.
 */
public final class BufferPool {
    private static final int PAGE_BYTES = 8 << 10;
    private static final int SMALLEST_SLAB_BYTES = 4 << 20;
    private static final int LARGEST_SLAB_BYTES = 32 << 20;
    private static final int SLABS_IN_DIRECT_MEMORY = 32;
    private static final int CORES_AN_ARENA = 16;
    private static final int MOST_ARENAS = 4;

    public static final PooledByteBufAllocator SHARED = create();

    private BufferPool() {}

    private static PooledByteBufAllocator create() {
        int slabBytes = Integer.highestOneBit(Math.clamp(
                PlatformDependent.maxDirectMemory() / SLABS_IN_DIRECT_MEMORY, SMALLEST_SLAB_BYTES, LARGEST_SLAB_BYTES));
        int arenas = Math.min(MOST_ARENAS, Math.ceilDiv(Runtime.getRuntime().availableProcessors(), CORES_AN_ARENA));
        return new PooledByteBufAllocator(
                true,
                0,
                arenas,
                PAGE_BYTES,
                Integer.numberOfTrailingZeros(slabBytes / PAGE_BYTES),
                PooledByteBufAllocator.defaultSmallCacheSize(),
                PooledByteBufAllocator.defaultNormalCacheSize(),
                false);
    }
}
