package io.rackweave.server.objects;

import io.netty.buffer.ByteBuf;
import io.rackweave.log.slots.SlotReader;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentRange;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LocatedPage;
import io.rackweave.metadata.proto.Query;
import io.rackweave.stripes.ByteFeed;
import io.rackweave.stripes.read.StripeRead;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.util.List;

/** What reading any content takes. */
public record ContentReader(Catalog catalog, StripeReader stripes, SlotReader slots, ReadPins pins) {
    /** The first few extents of a range. Refused with {@code CHANGED} once the content is gone or patched. */
    public List<Located> locate(ContentName content, long from, long to) throws IOException {
        var range = ContentRange.newBuilder().setContent(content).setFrom(from).setTo(to);
        return catalog.query(Query.newBuilder().setExtents(range), LocatedPage.parser())
                .getExtentsList();
    }

    /** Starts to read the part of an extent that lies between two offsets of its content. */
    ExtentRead open(Located located, long from, long to) {
        Extent extent = located.getExtent();
        long end = Math.min(to, extent.getOffset() + extent.getLength());
        long inStripe = extent.getStripeOffset() + from - extent.getOffset();
        if (extent.hasSlot()) {
            int inSlot = Math.toIntExact(inStripe - extent.getSlot().getOffset());
            return new ExtentRead(
                    end, () -> partOf(slots.read(located, Purpose.READ), inSlot, (int) (end - from)), () -> {});
        }
        StripeRead read = stripes.open(located.getStripe(), inStripe, end - from, Purpose.READ);
        return new ExtentRead(end, read::next, read::close);
    }

    private static ByteBuf partOf(ByteBuf slot, int offset, int length) {
        return slot.slice(slot.readerIndex() + offset, length);
    }

    /** An extent's bytes on their way in, up to the offset {@code end} of the content. */
    record ExtentRead(long end, ByteFeed.Supply bytes, Runnable cancel) {}
}
