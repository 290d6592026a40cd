package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Span;
import io.rackweave.metadata.proto.TrashEntry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Counts who uses each content, and frees it after the last. From level 3 on a content may be used by many objects and
 * pages, and each is one reference. The last one passes to an entry in the trash, which holds it for the readers who are
 * under way, and then releases the content a budget of rows at a time.
 */
record References(Rows rows) {
    private static final int EXTENTS_AT_ONCE = 16;

    void add(long id) {
        ContentRecord record = contents().referredTo(id);
        contents().put(id, withReferences(record, 1));
    }

    /** Gives up the reference of an object that no longer has this content. */
    void retire(ObjectRecord object, String bucket, String key, long nowMillis) {
        long id = object.getContent().getId();
        ContentRecord record = contents().referredTo(id);
        new ContentNames(rows).count(id, record, bucket, key, -1);
        drop(id, record.toBuilder().setRetiredMillis(nowMillis).build());
    }

    /**
     * A content that is a single slot goes at once, so that the slot can be reused; its readers name a write or an
     * epoch, and notice. One that no object ever had has no readers of its own, and its time of 0 makes it due at once.
     */
    private void drop(long id, ContentRecord record) {
        if (record.getExtraReferences() > 0) {
            contents().put(id, withReferences(record, -1));
            return;
        }
        Extent slot = record.getSpansCount() > 0 ? null : contents().soleSlot(id, record.getSize());
        if (slot == null && record.getSize() > 0) {
            contents().put(id, record);
            new Trash(rows).addContent(id, record.getRetiredMillis());
            return;
        }
        new Extents(rows).remove(id, slot == null ? List.of() : List.of(slot));
        contents().deleteParts(id, record);
        forget(id, record);
    }

    /** For a content that nobody can be reading. What the budget does not cover goes on from the trash. */
    void discard(long id) {
        TrashEntry rest = release(TrashEntry.newBuilder().setContent(id).build());
        if (rest != null) {
            new Trash(rows).add(rest);
        }
    }

    /** One step of giving up the reference that an entry of the trash holds. Returns what is left, if anything. */
    @Nullable
    TrashEntry release(TrashEntry entry) {
        long id = entry.getContent();
        ContentRecord record = rows.get(Table.CONTENTS, Table.CONTENTS.key(id));
        if (record == null) {
            return removeRows(entry.toBuilder());
        }
        // A copy that began before the deletion may have brought the content back, and may have readers of its own.
        if (record.getExtraReferences() > 0
                || (record.getRetiredMillis() != 0 && record.getRetiredMillis() != entry.getMillis())) {
            drop(id, record);
            return null;
        }
        // The record goes first, so that nothing can read or copy a content that is partly gone.
        forget(id, record);
        if (record.getSpansCount() == 0) {
            return removeRows(entry.toBuilder().setPartsLeft(record.getPartCount()));
        }
        for (Span span : record.getSpansList()) {
            drop(span.getContent(), contents().referredTo(span.getContent()));
        }
        return null;
    }

    private void forget(long id, ContentRecord record) {
        new ContentNames(rows).forget(id, record);
        rows.delete(Table.CONTENTS.key(id));
    }

    /** The entry keeps the position, since a scan from the start would step over all rows that are already deleted. */
    private @Nullable TrashEntry removeRows(TrashEntry.Builder rest) {
        long id = rest.getContent();
        for (; rest.getPartsLeft() > 0 && rows.hasBudget(); rest.setPartsLeft(rest.getPartsLeft() - 1)) {
            rows.delete(Contents.partKey(id, rest.getPartsLeft()));
        }
        var extents = new Extents(rows);
        while (rows.hasBudget()) {
            List<Extent> next = extents.overlapping(id, rest.getPosition(), Long.MAX_VALUE, EXTENTS_AT_ONCE);
            extents.remove(id, next);
            if (next.size() < EXTENTS_AT_ONCE) {
                return null;
            }
            rest.setPosition(Extents.end(next.getLast()));
        }
        return rest.build();
    }

    private static ContentRecord withReferences(ContentRecord record, int change) {
        return record.toBuilder()
                .setExtraReferences(record.getExtraReferences() + change)
                .build();
    }

    private Contents contents() {
        return new Contents(rows);
    }
}
