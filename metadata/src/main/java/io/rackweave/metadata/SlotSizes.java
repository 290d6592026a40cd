package io.rackweave.metadata;

import io.rackweave.metadata.proto.Slot;

/** How much of a packed stripe a slot takes. */
public final class SlotSizes {
    /** Bounds the number of slots in a stripe, and lets an object that grows a little keep its slot. */
    private static final int GRANULE_BYTES = 256;

    private SlotSizes() {}

    public static int roomFor(int length) {
        return Math.ceilDiv(length, GRANULE_BYTES) * GRANULE_BYTES;
    }

    public static int roomEnd(Slot slot) {
        return slot.getOffset() + roomFor(slot.getLength());
    }
}
