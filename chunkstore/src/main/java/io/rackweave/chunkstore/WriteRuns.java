package io.rackweave.chunkstore;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Gathers a new chunk's bytes into long runs, and writes those past the page cache. They are synced at once anyway, and
 * filling the cache would cost more than the writes, and push out what is being read.
 */
final class WriteRuns implements AutoCloseable {
    static final int RUN_BYTES = 1 << 20;

    /** Of a disk's writers, and fewer than its sync threads. The others write through the cache. */
    static final int MOST_GATHERING = 12;

    private static final int ALIGNMENT = 4096;

    /** Less is not worth a trip to the disk of its own. */
    private static final int LEAST_UNCACHED_BYTES = 128 << 10;

    private final Disk disk;
    private final FileAccess.OpenFile file;
    private final ByteBufAllocator allocator;
    private @Nullable ByteBuf memory;
    private ByteBuffer run = ByteBuffer.allocate(0);
    private long written;

    WriteRuns(Disk disk, FileAccess.OpenFile file, ByteBufAllocator allocator) {
        this.disk = disk;
        this.file = file;
        this.allocator = allocator;
    }

    /** Says whether appending so many bytes would reach the file. Call it before each {@link #append}. */
    boolean prepare(int nextBytes) {
        return !gathers(nextBytes) || nextBytes >= run.remaining();
    }

    boolean isGathering() {
        return memory != null;
    }

    /** Consumes the bytes. */
    void append(ByteBuffer bytes) throws IOException {
        if (memory == null) {
            long position = written;
            written += bytes.remaining();
            file.write(bytes, position);
        }
        while (bytes.hasRemaining()) {
            int count = Math.min(run.remaining(), bytes.remaining());
            run.put(bytes.slice(bytes.position(), count));
            bytes.position(bytes.position() + count);
            if (!run.hasRemaining()) {
                flush();
            }
        }
    }

    /** A chunk that starts with a few bytes is likely to be small. */
    private boolean gathers(int nextBytes) {
        if (memory == null
                && nextBytes >= ALIGNMENT
                && written % ALIGNMENT == 0
                && disk.gatheringWriters().tryAcquire()) {
            int bytes = RUN_BYTES + ALIGNMENT;
            try {
                memory = allocator.directBuffer(bytes, bytes);
            } finally {
                if (memory == null) disk.gatheringWriters().release();
            }
            run = memory.nioBuffer(0, bytes).alignedSlice(ALIGNMENT).slice(0, RUN_BYTES);
        }
        return memory != null;
    }

    /** Waits for the disk. Nothing may be appended after a run that was not full. */
    void flush() throws IOException {
        int bytes = run.position();
        int uncached = bytes < LEAST_UNCACHED_BYTES ? 0 : bytes - bytes % ALIGNMENT;
        if (uncached > 0) {
            file.writeUncached(run.slice(0, uncached), written);
        }
        if (uncached < bytes) {
            file.write(run.slice(uncached, bytes - uncached), written + uncached);
        }
        written += bytes;
        run.clear();
    }

    @Override
    public void close() {
        if (memory != null) {
            memory.release();
            memory = null;
            disk.gatheringWriters().release();
        }
    }
}
