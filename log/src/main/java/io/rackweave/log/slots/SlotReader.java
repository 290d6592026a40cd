package io.rackweave.log.slots;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.log.replicas.LogService;
import io.rackweave.log.replicas.ReplicaReader;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.stripes.ByteFeed;
import io.rackweave.stripes.read.StripeChangedException;
import io.rackweave.stripes.read.StripeRead;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.transport.Purpose;
import java.io.IOException;

/** Reads a slot from wherever its bytes are: a log while they are pending, else the chunk or a decode. */
public record SlotReader(ReplicaReader replicas, StripeReader stripes, ByteBufAllocator allocator) {
    /**
     * The whole slot of an extent, which the caller releases.
     *
     * @throws StripeChangedException if only a new lookup can say where the bytes are
     */
    public ByteBuf read(Located located, Purpose purpose) throws IOException {
        ByteBuf bytes =
                located.hasPending() ? replicas.read(located.getPending(), purpose) : committed(located, purpose);
        if (bytes == null) {
            throw new StripeChangedException(located.getStripe().getId());
        }
        return bytes;
    }

    private ByteBuf committed(Located located, Purpose purpose) throws IOException {
        Slot slot = located.getExtent().getSlot();
        ByteBuf bytes = allocator.directBuffer(slot.getLength());
        try (StripeRead read = stripes.open(located.getStripe(), slot.getOffset(), slot.getLength(), purpose);
                var feed = new ByteFeed(read::next, slot.getLength())) {
            feed.copyTo(bytes, slot.getLength());
            // Chunk checksums cannot see a decode from parity that is out of step.
            if (!LogService.isOf(slot, bytes)) {
                throw new OtherBytesException(located.getStripe().getId());
            }
            return bytes.retain();
        } finally {
            bytes.release();
        }
    }
}
