package io.rackweave.log.commit;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.Delta;
import io.rackweave.ec.Kernel;
import io.rackweave.stripes.Stripes;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;

/** Deltas of several chunks over the same ranges, one after another in a buffer that closing releases. */
record DeltaSet(Ranges ranges, ByteBuf buffer) implements AutoCloseable {
    static DeltaSet zeros(Ranges ranges, int count, ByteBufAllocator allocator) {
        return new DeltaSet(
                ranges, allocator.directBuffer(count * ranges.bytes()).writeZero(count * ranges.bytes()));
    }

    /** Takes over a payload from another node. */
    static DeltaSet received(Ranges ranges, int count, ByteBuf payload) throws IOException {
        if (payload.readableBytes() != count * ranges.bytes()) {
            payload.release();
            throw new IOException("a delta arrived with the wrong length");
        }
        return new DeltaSet(ranges, payload);
    }

    /** Outlives the next {@link #close}. */
    DeltaSet retained() {
        buffer.retain();
        return this;
    }

    /** Borrowed. */
    ByteBuf delta(int which) {
        return buffer.slice(buffer.readerIndex() + which * ranges.bytes(), ranges.bytes());
    }

    /** Adds a multiple of one of another set's deltas, whose ranges must lie within this set's. */
    void add(int which, int coefficient, DeltaSet other, int otherWhich, Kernel kernel) {
        MemorySegment from = Stripes.segment(other.delta(otherWhich), 0, other.ranges.bytes());
        MemorySegment to = Stripes.segment(delta(which), 0, ranges.bytes());
        for (Ranges.Range range : other.ranges.all()) {
            kernel.multiplyAccumulate(
                    coefficient,
                    from.asSlice(range.packedAt()),
                    to.asSlice(ranges.packedAt(range.start())),
                    range.length());
        }
    }

    /** The first delta, as a chunk store takes it. */
    List<Delta> forStaging() {
        ByteBuf delta = delta(0);
        return ranges.all().stream()
                .map(range -> new Delta(range.start(), delta.slice(range.packedAt(), range.length())))
                .toList();
    }

    @Override
    public void close() {
        buffer.release();
    }
}
