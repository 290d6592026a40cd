package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.rackweave.config.NodeId;
import io.rackweave.stripes.plan.PlanException.Reason;
import io.rackweave.stripes.plan.proto.Sink;
import io.rackweave.stripes.plan.proto.Source;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** A node's disk in memory, which a test can make fail or hang. */
final class MemoryChunks implements LocalChunks {
    static final long DISK = 77;

    interface Hook {
        void at(long offset) throws IOException;
    }

    final Map<Long, byte[]> files = new ConcurrentHashMap<>();
    final AtomicLong bytesRead = new AtomicLong();
    final AtomicInteger openWriters = new AtomicInteger();
    volatile Hook beforeAccess = _ -> {};
    private final NodeId node;
    private final ByteBufAllocator allocator;

    MemoryChunks(NodeId node, ByteBufAllocator allocator) {
        this.node = node;
        this.allocator = allocator;
    }

    @Override
    public ByteBuf read(long stripe, Source source, long offset, int length) throws IOException {
        beforeAccess.at(offset);
        byte[] file = files.get(source.getFile());
        if (file == null) {
            throw new PlanException(node, source.getChunk(), Reason.MISSING, "no such file");
        }
        bytesRead.addAndGet(length);
        return allocator.directBuffer(length).writeBytes(file, (int) offset, length);
    }

    @Override
    public Writer create(long stripe, Sink sink) {
        var written = new ByteArrayOutputStream();
        openWriters.incrementAndGet();
        return new Writer() {
            @Override
            public void append(ByteBuf bytes) throws IOException {
                beforeAccess.at(written.size());
                written.writeBytes(ByteBufUtil.getBytes(bytes));
            }

            @Override
            public long commit() throws IOException {
                if (Arrays.hashCode(written.toByteArray()) != sink.getChecksum()) {
                    throw new PlanException(node, sink.getChunk(), Reason.WRONG_RESULT, "wrong checksum");
                }
                files.put(sink.getFile(), written.toByteArray());
                return DISK;
            }

            @Override
            public void close() {
                openWriters.decrementAndGet();
            }
        };
    }
}
