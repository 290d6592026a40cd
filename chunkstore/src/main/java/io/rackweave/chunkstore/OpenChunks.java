package io.rackweave.chunkstore;

import com.sun.management.UnixOperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The most recently read chunks, kept open. Callers hold the chunk's lock, so no entry outlives its epoch. */
final class OpenChunks implements AutoCloseable {
    /** A small share of the process's handles, which the nodes of dev mode share. */
    static final int MAX_FILES = ManagementFactory.getOperatingSystemMXBean() instanceof UnixOperatingSystemMXBean unix
            ? Math.clamp(unix.getMaxFileDescriptorCount() / 32, 256, 1024)
            : 256;

    private static final long MAX_TABLE_BYTES = 4L << 20;

    private final LinkedHashMap<Long, OpenChunk> byFile = new LinkedHashMap<>(16, 0.75f, true);
    private long tableBytes;
    private boolean closed;

    /** What the index said of a chunk when it was opened, if it is still open. */
    synchronized @Nullable StoredChunk peek(long file) {
        OpenChunk chunk = byFile.get(file);
        return chunk == null ? null : chunk.stored();
    }

    /** The caller must close the result. */
    synchronized @Nullable OpenChunk ifOpen(long file) {
        OpenChunk cached = byFile.get(file);
        return cached == null ? null : cached.share();
    }

    /** The caller must close the result. */
    OpenChunk open(StoredChunk stored) throws ChunkException {
        OpenChunk cached = ifOpen(stored.file());
        if (cached != null) {
            return cached;
        }
        OpenChunk chunk = OpenChunk.open(stored);
        admit(chunk).forEach(OpenChunk::close);
        return chunk;
    }

    /** Returns the chunks that had to make room. */
    private synchronized List<OpenChunk> admit(OpenChunk chunk) {
        List<OpenChunk> evicted = new ArrayList<>();
        if (!closed && !byFile.containsKey(chunk.stored().file())) {
            byFile.put(chunk.stored().file(), chunk.share());
            tableBytes += weight(chunk);
        }
        while (byFile.size() > MAX_FILES || tableBytes > MAX_TABLE_BYTES) {
            evicted.add(byFile.pollFirstEntry().getValue());
            tableBytes -= weight(evicted.getLast());
        }
        return evicted;
    }

    void forget(long file) {
        OpenChunk chunk;
        synchronized (this) {
            chunk = byFile.remove(file);
            if (chunk == null) {
                return;
            }
            tableBytes -= weight(chunk);
        }
        chunk.close();
    }

    private static int weight(OpenChunk chunk) {
        return ChunkFormat.tableBytes(chunk.stored().length());
    }

    @Override
    public synchronized void close() {
        closed = true;
        List.copyOf(byFile.keySet()).forEach(this::forget);
    }
}
