package io.rackweave.s3.memory;

import io.netty.buffer.ByteBuf;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectPart;
import java.util.List;

/** Reads a stored object, and counts what is left open. */
record MemoryHandle(MemoryStore store, MemoryObjects.Stored stored) implements ObjectHandle {
    private static final int BUFFER_BYTES = 300_000;

    MemoryHandle {
        store.openHandles.incrementAndGet();
    }

    @Override
    public ObjectInfo info() {
        return stored.info();
    }

    /** Memory is no disk, so nothing here is encrypted. */
    @Override
    public ObjectHandle withKey(ContentKey key) {
        return this;
    }

    @Override
    public List<ObjectPart> parts(int after, int limit) {
        return stored.parts().stream().skip(after).limit(limit).toList();
    }

    @Override
    public ByteSource read(long offset, long length) {
        var rest = stored.bytes().slice((int) offset, (int) length);
        store.openHandles.incrementAndGet();
        return new ByteSource() {
            @Override
            public long length() {
                return length;
            }

            @Override
            public ByteBuf next() {
                int size = Math.min(BUFFER_BYTES, rest.remaining());
                if (size == 0) return null;
                var piece = rest.slice(rest.position(), size);
                rest.position(rest.position() + size);
                return store.allocator.directBuffer(size).writeBytes(piece);
            }

            @Override
            public void close() {
                store.openHandles.decrementAndGet();
            }
        };
    }

    @Override
    public void close() {
        store.openHandles.decrementAndGet();
    }
}
