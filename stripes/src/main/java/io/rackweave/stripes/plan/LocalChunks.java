package io.rackweave.stripes.plan;

import io.netty.buffer.ByteBuf;
import io.rackweave.stripes.plan.proto.Sink;
import io.rackweave.stripes.plan.proto.Source;
import java.io.IOException;

/** What the executor needs of its node's disks. A fault of a chunk is a {@link PlanException} that names it. */
interface LocalChunks {
    /** A chunk being written. Closing discards it unless it was committed. */
    interface Writer extends AutoCloseable {
        /** Leaves the buffer as it is. */
        void append(ByteBuf bytes) throws IOException;

        /** Makes the chunk durable if it has the sink's checksum, and returns the id of its disk. */
        long commit() throws IOException;

        @Override
        void close();
    }

    /** Returns verified bytes, which the caller releases. */
    ByteBuf read(long stripe, Source source, long offset, int length) throws IOException;

    Writer create(long stripe, Sink sink) throws IOException;
}
