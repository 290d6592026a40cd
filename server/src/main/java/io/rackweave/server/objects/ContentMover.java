package io.rackweave.server.objects;

import io.netty.buffer.ByteBuf;
import io.rackweave.config.StorageClass;
import io.rackweave.log.slots.SlotWriter;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.RefusedException;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.DraftContent;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RepointDraft;
import io.rackweave.metadata.proto.StepResult;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.ByteFeed;
import io.rackweave.stripes.read.StripeChangedException;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Copies a content to another class as it is stored, so that encrypted bytes need no key and parts stay parts.
 *
 * @param mayBeNarrow false where the copy replaces sound bytes and can as well be made later
 */
record ContentMover(ContentReader reader, ContentWriter writer, boolean mayBeNarrow) {
    private static final int MOST_LOOKUPS_WITHOUT_PROGRESS = 8;

    /** Returns a draft with all its bytes in the class. The caller publishes it under the lease. */
    ContentName draft(Lease lease, ContentName source, long size, StorageClass target) throws IOException {
        var draft = ContentName.newBuilder().setId(lease.nextId()).build();
        var create = Command.newBuilder()
                .setDraftContent(DraftContent.newBuilder()
                        .setId(draft.getId())
                        .setSource(source)
                        .setInSteps(true));
        // The pin keeps the source through all the steps, should its object be deleted meanwhile.
        reader.pins().pin(source.getId());
        try {
            while (lease.submit(create, StepResult.parser()).getUnfinished()) {
                // Each command adds as many extents as its budget allows.
            }
        } finally {
            reader.pins().unpin(source.getId());
        }
        // One command repoints only so many pieces of a stripe that patches have cut, and the rest must not be copied
        // again.
        var copiesOfCutStripes = new HashMap<Long, Long>();
        int lookups = 0;
        for (long position = 0; position < size; ) {
            Located next = reader.locate(draft, position, position + 1).getFirst();
            try {
                // An earlier extent in the same stripe or slot has taken this one along.
                if (!next.getStripe().getStorageClass().equals(target.name())) {
                    move(lease, draft, next, target, copiesOfCutStripes);
                }
                position = next.getExtent().getOffset() + next.getExtent().getLength();
                lookups = 0;
            } catch (StripeChangedException | RefusedException e) {
                boolean slotMoved = !(e instanceof RefusedException refused) || refused.refusal() == Refusal.CHANGED;
                if (!slotMoved || ++lookups == MOST_LOOKUPS_WITHOUT_PROGRESS) {
                    throw e;
                }
            }
        }
        return draft;
    }

    private void move(
            Lease lease, ContentName draft, Located from, StorageClass target, Map<Long, Long> copiesOfCutStripes)
            throws IOException {
        Extent extent = from.getExtent();
        var repoint = RepointDraft.newBuilder().setDraft(draft.getId()).setFrom(extent);
        Long copy = copiesOfCutStripes.get(extent.getStripe());
        if (copy != null) {
            lease.submit(Command.newBuilder().setRepointDraft(repoint.setKnownStripe(copy)));
            return;
        }
        long length = extent.hasSlot()
                ? extent.getSlot().getLength()
                : from.getStripe().getDataBytes();
        ContentReader.ExtentRead read = reader.openStored(from, 0, length, length, Purpose.REWRITE);
        try (var feed = new ByteFeed(read.bytes(), length)) {
            if (!SlotWriter.takes(target, length)) {
                repoint.setStripe(writer.stripes().writeAsOne(lease, target, feed, Purpose.REWRITE));
                requireWideEnough(repoint.getStripe());
                lease.submit(Command.newBuilder().setRepointDraft(repoint));
                if (!extent.hasSlot() && extent.getLength() < ContentReader.uncutLength(from)) {
                    copiesOfCutStripes.put(
                            extent.getStripe(), repoint.getStripe().getId());
                }
                return;
            }
            ByteBuf bytes = writer.allocator().directBuffer((int) length);
            try {
                feed.copyTo(bytes, (int) length);
                writer.slots().write(target, bytes, null, Purpose.REWRITE, (slotLease, write) -> {
                    requireWideEnough(reader.catalog().stripe(write.getStripe()));
                    return slotLease.submit(
                            Command.newBuilder().setRepointDraft(repoint.setWrite(write)), Nothing.parser());
                });
            } finally {
                bytes.release();
            }
        } finally {
            read.cancel().run();
        }
    }

    private void requireWideEnough(@Nullable Stripe stripe) throws IOException {
        if (!mayBeNarrow) {
            ContentWriter.requireWide(stripe);
        }
    }
}
