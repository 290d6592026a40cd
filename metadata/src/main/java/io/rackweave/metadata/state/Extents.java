package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.ContentRecords;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FindUsers;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.MoveSlot;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.raft.Cursor;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The extents of all contents. A stripe or slot lives for as long as one refers to it. */
record Extents(Rows rows) {
    static long end(Extent extent) {
        return extent.getOffset() + extent.getLength();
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

    void moveSlot(MoveSlot move, long nowMillis) {
        var slots = new Slots(rows);
        Slot from = move.getFrom();
        Refused.unless(slots.holds(move.getStripe(), from), Refusal.CHANGED);
        slots.requireRoom(move.getTo(), null);
        Slot to = slots.occupy(move.getTo(), nowMillis);
        Key users = Table.USERS.key(move.getStripe());
        for (Key user :
                rows.keys(users.with(from.getOffset()), users.with(from.getOffset() + from.getLength()), Rows.ALL)) {
            long content = user.numberFromEnd(1);
            Extent old = rows.require(Table.EXTENTS, key(content, user.numberFromEnd(0)));
            Extent moved = old.toBuilder()
                    .setStripe(move.getTo().getStripe())
                    .setStripeOffset(old.getStripeOffset() - from.getOffset() + to.getOffset())
                    .setSlot(to)
                    .build();
            replace(content, List.of(old), List.of(moved));
        }
    }

    /** The contents that use a stripe, with the names that they were published under. */
    ContentRecords users(FindUsers question) {
        var users = ContentRecords.newBuilder();
        rows.keys(Table.USERS.key(question.getStripe()), question.getLimit()).stream()
                .map(key -> key.numberFromEnd(1))
                .distinct()
                .forEach(content -> {
                    ContentRecord record = rows.get(Table.CONTENTS, Table.CONTENTS.key(content));
                    if (record != null) {
                        users.addContents(record);
                    }
                });
        return users.build();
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
