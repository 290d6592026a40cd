package io.rackweave.metadata.state;

import static io.rackweave.metadata.SlotSizes.roomEnd;
import static io.rackweave.metadata.SlotSizes.roomFor;

import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FreeRoom;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LocatedPage;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.PackedQuery;
import io.rackweave.metadata.proto.PackedState;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.SlotRecord;
import io.rackweave.metadata.proto.Stripe;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The occupied slots of packed stripes. No two overlap, whatever gateways believe to be free. */
record Slots(Rows rows) {
    /**
     * Refuses a write whose room is not free.
     *
     * @param replaced an extent that goes away in the same command; its slot counts as free if nothing else uses it
     */
    void requireRoom(LoggedWrite write, @Nullable Extent replaced) {
        Refused.unless(new PackedStripes(rows).get(write.getStripe()) != null, Refusal.SLOT_TAKEN);
        if (replaced != null && takesSameRoom(write, replaced)) {
            SlotRecord own = rows.require(Table.SLOTS, key(replaced.getStripe(), replaced.getSlot()));
            Refused.unless(own.getReferences() == 1, Refusal.SLOT_TAKEN);
            return;
        }
        for (SlotRecord other : from(write.getStripe(), write.getSlot().getOffset(), 2)) {
            boolean vacated = replaced != null
                    && replaced.getStripe() == write.getStripe()
                    && replaced.getSlot().equals(other.getSlot())
                    && other.getReferences() == 1;
            Refused.unless(vacated || other.getSlot().getOffset() >= roomEnd(write.getSlot()), Refusal.SLOT_TAKEN);
        }
    }

    /** Then no other slot can be in the way, which saves a scan. */
    private static boolean takesSameRoom(LoggedWrite write, Extent replaced) {
        return replaced.getStripe() == write.getStripe()
                && replaced.getSlot().getOffset() == write.getSlot().getOffset()
                && roomEnd(replaced.getSlot()) == roomEnd(write.getSlot());
    }

    /** Lists the write as pending, in a slot that the caller must refer to next. */
    Slot occupy(LoggedWrite write, long nowMillis) {
        var packed = new PackedStripes(rows);
        PackedState old = packed.require(write.getStripe());
        long sequence = old.getLastSequence() + 1;
        Slot slot = write.getSlot().toBuilder().setSequence(sequence).build();
        rows.put(
                key(write.getStripe(), slot),
                SlotRecord.newBuilder().setSlot(slot).build());
        rows.put(
                pendingKey(write.getStripe(), sequence),
                write.toBuilder().setSlot(slot).build());
        packed.update(
                old,
                old.toBuilder()
                        .setLastSequence(sequence)
                        .setUsedBytes(old.getUsedBytes() + roomFor(slot.getLength()))
                        .setPendingWrites(old.getPendingWrites() + 1)
                        .setPendingBytes(old.getPendingBytes() + slot.getLength())
                        .setDirtySinceMillis(old.getPendingWrites() == 0 ? nowMillis : old.getDirtySinceMillis())
                        .build());
        return slot;
    }

    /** The last reference frees the slot, and a write that was still pending is never committed. */
    void refer(long stripe, Slot slot, int change) {
        Key key = key(stripe, slot);
        SlotRecord record = rows.get(Table.SLOTS, key);
        // An overwrite in place has taken the row over before the old content lets go.
        boolean own = record != null && record.getSlot().equals(slot);
        if (record != null && own && record.getReferences() + change > 0) {
            rows.put(
                    key,
                    record.toBuilder()
                            .setReferences(record.getReferences() + change)
                            .build());
            return;
        }
        if (own) {
            rows.delete(key);
        }
        var packed = new PackedStripes(rows);
        PackedState old = packed.require(stripe);
        var next = old.toBuilder().setUsedBytes(old.getUsedBytes() - roomFor(slot.getLength()));
        Key pending = pendingKey(stripe, slot.getSequence());
        if (rows.get(Table.PENDING, pending) != null) {
            rows.delete(pending);
            next.setPendingWrites(old.getPendingWrites() - 1).setPendingBytes(old.getPendingBytes() - slot.getLength());
        }
        packed.update(old, next.build());
    }

    boolean holds(long stripe, Slot slot) {
        SlotRecord record = rows.get(Table.SLOTS, key(stripe, slot));
        return record != null && record.getSlot().equals(slot);
    }

    void describe(long stripe, Slot slot, Located.Builder located) {
        located.setSoleUser(rows.require(Table.SLOTS, key(stripe, slot)).getReferences() == 1);
        LoggedWrite pending = rows.get(Table.PENDING, pendingKey(stripe, slot.getSequence()));
        if (pending != null) {
            located.setPending(pending);
        }
    }

    /** Each slot as an extent that covers it. Only the first carries the stripe, which they share. */
    LocatedPage list(PackedQuery query) {
        var page = LocatedPage.newBuilder();
        for (SlotRecord record : from(query.getStripe(), query.getFrom(), query.getLimit())) {
            Slot slot = record.getSlot();
            var located = Located.newBuilder()
                    .setExtent(Extent.newBuilder()
                            .setLength(slot.getLength())
                            .setStripe(query.getStripe())
                            .setStripeOffset(slot.getOffset())
                            .setSlot(slot));
            if (page.getExtentsCount() == 0) {
                located.setStripe(new StripeRecords(rows).require(query.getStripe()));
            }
            describe(query.getStripe(), slot, located);
            page.addExtents(located);
        }
        return page.build();
    }

    /** The gaps from an offset on, up to the end of the last of at most {@code limit} slots. */
    FreeRoom freeRoom(long id, int offset, int limit) {
        Stripe stripe = new StripeRecords(rows).get(id);
        if (stripe == null) {
            throw new Refused(Refusal.CHANGED);
        }
        var room = FreeRoom.newBuilder().setStripe(stripe);
        int free = offset;
        List<SlotRecord> slots = from(id, offset, limit);
        for (SlotRecord record : slots) {
            addRange(room, free, record.getSlot().getOffset());
            free = roomEnd(record.getSlot());
        }
        if (slots.size() == limit) {
            return room.setNext(free).build();
        }
        addRange(room, free, Math.toIntExact(stripe.getDataBytes()));
        return room.build();
    }

    private static void addRange(FreeRoom.Builder room, int from, int to) {
        if (to > from) {
            room.addRanges(from).addRanges(to - from);
        }
    }

    /** The slots whose room ends after an offset. */
    private List<SlotRecord> from(long stripe, long offset, int limit) {
        Key prefix = Table.SLOTS.key(stripe);
        return rows.list(Table.SLOTS, prefix.with(offset + 1), prefix.end(), limit);
    }

    private static Key key(long stripe, Slot slot) {
        return Table.SLOTS.key(stripe).with(roomEnd(slot));
    }

    static Key pendingKey(long stripe, long sequence) {
        return Table.PENDING.key(stripe).with(sequence);
    }
}
