package io.rackweave.s3.store;

import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** Bytes that are pulled in order, by one thread at a time. Whoever created the source closes it. */
public interface ByteSource extends AutoCloseable {
    /** How many bytes there are in all. */
    long length();

    /**
     * Blocks for the next buffer, which is direct, not empty and of any size. The caller releases it. It may be a
     * slice of a much larger buffer, so a caller that collects many should copy them.
     *
     * @return null at the end, after exactly {@link #length()} bytes
     */
    @Nullable
    ByteBuf next();

    @Override
    void close();
}
