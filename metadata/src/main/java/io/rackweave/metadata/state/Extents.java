package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.metadata.proto.MoveSlot;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.raft.Cursor;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The extents of all contents. A stripe or slot lives for as long as one refers to it. */
record Extents(Rows rows) {
    /** How many extents one command points at another stripe or slot, from level 3 on. */
    private static final int MAX_REPOINTED = 20;

    static long end(Extent extent) {
        return extent.getOffset() + extent.getLength();
    }

    static List<Extent> shifted(List<Extent> extents, long by) {
        return extents.stream()
                .map(extent ->
                        extent.toBuilder().setOffset(extent.getOffset() + by).build())
                .toList();
    }

    /** The part of an extent between two offsets of its content. */
    static Extent cut(Extent extent, long from, long to) {
        return extent.toBuilder()
                .setOffset(from)
                .setLength(to - from)
                .setStripeOffset(extent.getStripeOffset() + from - extent.getOffset())
                .build();
    }

    /** Gives {@code target} all extents of a flat content, from an offset on. */
    void copy(long source, long target, long offset) {
        replace(target, List.of(), shifted(all(source), offset));
    }

    /** The extent that is all of a content of this size, if there is one. Cheaper than a scan. */
    @Nullable
    Extent sole(long content, long size) {
        Extent last = rows.get(Table.EXTENTS, key(content, size));
        return last != null && last.getOffset() == 0 ? last : null;
    }

    List<Extent> all(long content) {
        return rows.list(Table.EXTENTS, Table.EXTENTS.key(content));
    }

    List<Extent> overlapping(long content, long from, long to, int limit) {
        var found = new ArrayList<Extent>();
        try (Cursor cursor =
                rows.scan(key(content, from + 1), Table.EXTENTS.key(content).end())) {
            for (; found.size() < limit && cursor.valid(); cursor.next()) {
                Extent extent = Table.EXTENTS.decode(cursor.value());
                if (extent.getOffset() >= to) {
                    break;
                }
                found.add(extent);
            }
        }
        return found;
    }

    Located locate(Extent extent) {
        var located =
                Located.newBuilder().setExtent(extent).setStripe(new StripeRecords(rows).require(extent.getStripe()));
        if (extent.hasSlot()) {
            new Slots(rows).describe(extent.getStripe(), extent.getSlot(), located);
        }
        return located.build();
    }

    void add(long content, Extent extent) {
        replace(content, List.of(), List.of(extent));
    }

    void remove(long content, List<Extent> extents) {
        replace(content, extents, List.of());
    }

    /** New references come first, so that a stripe that both lists use is not dropped in between. */
    void replace(long content, List<Extent> old, List<Extent> next) {
        next.forEach(extent -> refer(extent, 1));
        for (Extent extent : old) {
            rows.delete(key(content, end(extent)));
            rows.delete(userKey(content, extent));
        }
        for (Extent extent : next) {
            rows.put(key(content, end(extent)), extent);
            rows.mark(userKey(content, extent));
        }
        old.forEach(extent -> refer(extent, -1));
    }

    private void refer(Extent extent, int change) {
        if (extent.hasSlot()) {
            new Slots(rows).refer(extent.getStripe(), extent.getSlot(), change);
        } else if (rows.add(Table.REFERENCES, Table.REFERENCES.key(extent.getStripe()), change) == 0) {
            new StripeRecords(rows).remove(extent.getStripe());
        }
    }

    /** Says whether the slot has no user left. */
    boolean moveSlot(MoveSlot move, long nowMillis) {
        Slot from = move.getFrom();
        Refused.unless(new Slots(rows).holds(move.getStripe(), from), Refusal.CHANGED);
        Extent to = move.hasToStripe() ? admit(move.getToStripe()) : admit(move.getTo(), nowMillis);
        repoint(usersOf(move.getStripe(), from), to);
        return !new Slots(rows).holds(move.getStripe(), from);
    }

    /** Records a new stripe, which the caller must refer to next. The extent names it and no more. */
    Extent admit(Stripe stripe) {
        new StripeRecords(rows).add(stripe);
        return Extent.newBuilder().setStripe(stripe.getId()).build();
    }

    /** Likewise for a slot. Refuses if it is not free. */
    Extent admit(LoggedWrite write, long nowMillis) {
        var slots = new Slots(rows);
        slots.requireRoom(write, null);
        return Extent.newBuilder()
                .setStripe(write.getStripe())
                .setSlot(slots.occupy(write, nowMillis))
                .build();
    }

    /** An extent with the content that it belongs to. */
    record Use(long content, Extent extent) {}

    private List<Use> usersOf(long stripe, Slot slot) {
        Key users = Table.USERS.key(stripe);
        return rows
                .keys(
                        users.with(slot.getOffset()),
                        users.with(slot.getOffset() + slot.getLength()),
                        rows.sharesContents() ? MAX_REPOINTED : Rows.ALL)
                .stream()
                .map(user -> new Use(
                        user.numberFromEnd(1),
                        rows.require(Table.EXTENTS, key(user.numberFromEnd(1), user.numberFromEnd(0)))))
                .toList();
    }

    /** This extent of a flat content and other pieces of its stripe or slot there. Empty if the content no longer has it. */
    List<Use> piecesLike(long content, Extent extent) {
        if (!Objects.equals(extent, rows.get(Table.EXTENTS, key(content, end(extent))))) {
            return List.of();
        }
        long whole = extent.hasEncrypted()
                ? extent.getEncrypted().getPlainBytes()
                : extent.hasSlot()
                        ? extent.getSlot().getLength()
                        : new StripeRecords(rows).require(extent.getStripe()).getDataBytes();
        // Only a patch cuts pieces, and it leaves them where they were, so they lie within the length of the whole.
        if (extent.getLength() == whole) {
            return List.of(new Use(content, extent));
        }
        boolean bounded = rows.sharesContents();
        return (bounded
                        ? overlapping(content, extent.getOffset(), extent.getOffset() + whole, 10 * MAX_REPOINTED)
                        : all(content))
                .stream()
                        .filter(piece -> piece.getStripe() == extent.getStripe()
                                && piece.getSlot().equals(extent.getSlot()))
                        .limit(bounded ? MAX_REPOINTED : Rows.ALL)
                        .map(piece -> new Use(content, piece))
                        .toList();
    }

    /** Moves extents to a stripe or slot that holds the same stored bytes as theirs. */
    void repoint(List<Use> uses, Extent to) {
        for (Use use : uses) {
            Extent old = use.extent();
            var moved = old.toBuilder()
                    .setStripe(to.getStripe())
                    .setStripeOffset(old.getStripeOffset()
                            - old.getSlot().getOffset()
                            + to.getSlot().getOffset());
            replace(
                    use.content(),
                    List.of(old),
                    List.of((to.hasSlot() ? moved.setSlot(to.getSlot()) : moved.clearSlot()).build()));
        }
    }

    private static Key key(long content, long end) {
        return Table.EXTENTS.key(content).with(end);
    }

    private static Key userKey(long content, Extent extent) {
        return Table.USERS
                .key(extent.getStripe())
                .with(extent.getStripeOffset())
                .with(content)
                .with(end(extent));
    }
}
