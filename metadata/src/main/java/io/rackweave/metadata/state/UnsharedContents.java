package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.Refusal;
import java.util.ArrayList;
import java.util.List;

/**
 * Copies and patches as they are before level 3: each content has one owner, and a copy writes all extents again. A
 * catalog needs this while a member runs the older release, and to replay a log that the older release wrote, so these
 * rows must stay exactly as they are.
 */
record UnsharedContents(Rows rows) {
    static final int MOST_ADDED_EXTENTS = 10_000;

    /** Gives {@code target} the bytes and the parts of {@code source}, without moving any. */
    void copy(long source, long target) {
        extents().copy(source, target, 0);
        rows.list(Table.CONTENT_PARTS, Table.CONTENT_PARTS.key(source))
                .forEach(part -> contents().putPart(target, part));
    }

    /** Copying or releasing a content is one command, so its extents must stay bounded. */
    void requirePatchable(ContentName name) {
        Refused.unless(contents().require(name).getAddedExtents() < MOST_ADDED_EXTENTS, Refusal.TOO_MANY_EXTENTS);
    }

    /** Lays a finished content over part of another, which then has no parts and a new generation. */
    ContentName splice(ContentName target, long from, NewContent patch) {
        long to = from + patch.getSize();
        List<Extent> covered = from == to ? List.of() : extents().overlapping(target.getId(), from, to, Rows.ALL);
        List<Extent> added = extents().all(patch.getId());
        var next = new ArrayList<>(Extents.shifted(added, from));
        if (!covered.isEmpty() && covered.getFirst().getOffset() < from) {
            next.add(Extents.cut(covered.getFirst(), covered.getFirst().getOffset(), from));
        }
        if (!covered.isEmpty() && Extents.end(covered.getLast()) > to) {
            next.add(Extents.cut(covered.getLast(), to, Extents.end(covered.getLast())));
        }
        extents().replace(target.getId(), covered, next);
        extents().remove(patch.getId(), added);

        ContentRecord record = rows.require(Table.CONTENTS, Table.CONTENTS.key(target.getId()));
        contents().deleteParts(target.getId(), record);
        long generation = record.getGeneration() + 1;
        contents()
                .put(
                        target.getId(),
                        record.toBuilder()
                                .setSize(Math.max(record.getSize(), to))
                                .setGeneration(generation)
                                .setAddedExtents(record.getAddedExtents() + next.size() - covered.size())
                                .clearPartCount()
                                .build());
        return target.toBuilder().setGeneration(generation).build();
    }

    /** Like {@link #splice}, but leaves the source as it is: the patch's content grows into the result. */
    ContentName spliceCopy(ContentName source, long from, NewContent patch) {
        long to = from + patch.getSize();
        List<Extent> added = extents().all(patch.getId());
        var next = new ArrayList<>(Extents.shifted(added, from));
        List<Extent> old = extents().all(source.getId());
        for (Extent extent : old) {
            if (extent.getOffset() < from) {
                next.add(Extents.cut(extent, extent.getOffset(), Math.min(from, Extents.end(extent))));
            }
            if (Extents.end(extent) > to) {
                next.add(Extents.cut(extent, Math.max(to, extent.getOffset()), Extents.end(extent)));
            }
        }
        extents().replace(patch.getId(), added, next);
        ContentRecord record = rows.require(Table.CONTENTS, Table.CONTENTS.key(source.getId()));
        contents()
                .put(
                        patch.getId(),
                        record.toBuilder()
                                .setSize(Math.max(record.getSize(), to))
                                .clearGeneration()
                                .setAddedExtents(record.getAddedExtents() + next.size() - old.size())
                                .clearPartCount()
                                .build());
        return ContentName.newBuilder().setId(patch.getId()).build();
    }

    /** Like {@link References#retire}, for a content that counts no references. */
    void retire(long id, long size, long nowMillis) {
        if (size == 0 || contents().soleSlot(id, size) != null) {
            new References(rows).discard(id);
        } else {
            new Trash(rows).addContent(id, nowMillis);
        }
    }

    private Contents contents() {
        return new Contents(rows);
    }

    private Extents extents() {
        return new Extents(rows);
    }
}
