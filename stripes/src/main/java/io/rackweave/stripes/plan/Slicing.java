package io.rackweave.stripes.plan;

import io.rackweave.stripes.plan.proto.Part;

/** How a part's range is cut. Positions count from the start of the range. */
record Slicing(long length, int sliceBytes, int routes) {
    static Slicing of(Part part) {
        return new Slicing(part.getLength(), part.getSliceBytes(), part.getLegsCount());
    }

    long first(int route) {
        return (long) route * sliceBytes;
    }

    /** The distance from one slice of a route to its next. */
    long stride() {
        return (long) routes * sliceBytes;
    }

    int bytesAt(long position) {
        return (int) Math.min(sliceBytes, length - position);
    }
}
