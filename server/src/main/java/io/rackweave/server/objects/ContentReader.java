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
import io.rackweave.s3.store.ContentKey;
import io.rackweave.stripes.ByteFeed;
import io.rackweave.stripes.read.StripeRead;
import io.rackweave.stripes.read.StripeReader;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** What reading any content takes. */
public record ContentReader(Catalog catalog, StripeReader stripes, SlotReader slots, ReadPins pins, Ciphers ciphers) {
    /** The first few extents of a range. Refused with {@code CHANGED} once the content is gone, or before level 3 patched. */
    public List<Located> locate(ContentName content, long from, long to) throws IOException {
        var range = ContentRange.newBuilder().setContent(content).setFrom(from).setTo(to);
        return catalog.query(Query.newBuilder().setExtents(range), LocatedPage.parser())
                .getExtentsList();
    }

    /** How long an extent was when it was written, before any patch cut it. */
    static long uncutLength(Located located) {
        Extent extent = located.getExtent();
        if (extent.hasEncrypted()) {
            return extent.getEncrypted().getPlainBytes();
        }
        return extent.hasSlot()
                ? extent.getSlot().getLength()
                : located.getStripe().getDataBytes();
    }

    /** Starts to read the part of an extent that lies between two offsets of its content. */
    ExtentRead open(Located located, long from, long to, @Nullable ContentKey key, Purpose purpose) throws IOException {
        Extent extent = located.getExtent();
        long end = Math.min(to, extent.getOffset() + extent.getLength());
        long start = extent.getStripeOffset() - extent.getSlot().getOffset() + from - extent.getOffset();
        if (extent.hasEncrypted() != (key != null)) {
            throw new IllegalStateException("an object and its extent disagree on whether it is encrypted");
        }
        if (key == null) {
            return openStored(located, start, end - from, end, purpose);
        }
        var plain = new DecryptedRange(
                ciphers.resolve(key),
                extent.getEncrypted(),
                start,
                end - from,
                (offset, length) -> openStored(located, offset, length, end, purpose),
                ciphers.allocator());
        return new ExtentRead(end, plain, plain::close);
    }

    /** The offset counts from the start of the extent's slot, or else of its stripe. */
    ExtentRead openStored(Located located, long offset, long length, long end, Purpose purpose) {
        if (!located.getExtent().hasSlot()) {
            StripeRead read = stripes.open(located.getStripe(), offset, length, purpose);
            return new ExtentRead(end, read::next, read::close);
        }
        var given = new AtomicBoolean();
        return new ExtentRead(
                end,
                () -> given.getAndSet(true) ? null : partOf(slots.read(located, purpose), offset, length),
                () -> {});
    }

    private static ByteBuf partOf(ByteBuf slot, long offset, long length) {
        return slot.slice(slot.readerIndex() + (int) offset, (int) length);
    }

    /** An extent's bytes on their way in, up to the offset {@code end} of the content. */
    record ExtentRead(long end, ByteFeed.Supply bytes, Runnable cancel) {}
}
