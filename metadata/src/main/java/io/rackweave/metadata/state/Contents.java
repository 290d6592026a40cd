package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentPart;
import io.rackweave.metadata.proto.ContentParts;
import io.rackweave.metadata.proto.ContentRange;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.Encrypted;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.LocatedPage;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RegisterStripe;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.TrashEntry;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The life of a content: written, published, patched, given up. Each has one owner; sharing is by extents. */
record Contents(Rows rows) {
    static final int MOST_ADDED_EXTENTS = 10_000;

    private static final int EXTENTS_PER_PAGE = 16;

    void register(RegisterStripe command) {
        rows.mark(Table.UNPUBLISHED.key(command.getContent()));
        addStripe(command.getContent(), command.getOffset(), command.getStripe(), command.getEncrypted());
    }

    private void addStripe(long content, long offset, Stripe stripe, Encrypted encrypted) {
        new StripeRecords(rows).add(stripe);
        extents()
                .add(
                        content,
                        whole(stripe.getDataBytes(), encrypted)
                                .setOffset(offset)
                                .setStripe(stripe.getId())
                                .build());
    }

    /** An extent that is all of a stripe or slot. */
    private static Extent.Builder whole(long storedBytes, Encrypted encrypted) {
        return encrypted.getSalt().isEmpty()
                ? Extent.newBuilder().setLength(storedBytes)
                : Extent.newBuilder().setLength(encrypted.getPlainBytes()).setEncrypted(encrypted);
    }

    /**
     * Refuses a content whose slot is not free.
     *
     * @param replaced the slot of the content that goes away in the same command, if it has just one
     */
    void requireRoom(NewContent content, @Nullable Extent replaced) {
        if (content.hasWrite()) {
            new Slots(rows).requireRoom(content.getWrite(), replaced);
        }
    }

    /** Adds the last piece. The content is then no longer its lease's to give up. */
    void finish(NewContent content, long nowMillis) {
        if (content.hasWrite()) {
            Slot slot = new Slots(rows).occupy(content.getWrite(), nowMillis);
            extents()
                    .add(
                            content.getId(),
                            whole(slot.getLength(), content.getEncrypted())
                                    .setStripe(content.getWrite().getStripe())
                                    .setStripeOffset(slot.getOffset())
                                    .setSlot(slot)
                                    .build());
        } else if (content.hasStripe()) {
            long offset = content.getSize()
                    - whole(content.getStripe().getDataBytes(), content.getEncrypted())
                            .getLength();
            addStripe(content.getId(), offset, content.getStripe(), content.getEncrypted());
            if (offset > 0) {
                rows.delete(Table.UNPUBLISHED.key(content.getId()));
            }
        }
    }

    void put(long id, ContentRecord record) {
        rows.put(Table.CONTENTS.key(id), record);
    }

    void putPart(long id, ContentPart part) {
        rows.put(partKey(id, part.getNumber()), part);
    }

    /** Refuses unless the content still has the bytes that it had under this name. */
    ContentRecord require(ContentName name) {
        ContentRecord record = rows.get(Table.CONTENTS, Table.CONTENTS.key(name.getId()));
        if (record == null || record.getGeneration() != name.getGeneration()) {
            throw new Refused(Refusal.CHANGED);
        }
        return record;
    }

    /** Gives {@code target} the bytes of {@code source} from an offset on, without moving any. */
    void share(long source, long target, long offset) {
        extents().replace(target, List.of(), shifted(extents().all(source), offset));
    }

    void shareParts(long source, long target) {
        rows.list(Table.CONTENT_PARTS, Table.CONTENT_PARTS.key(source)).forEach(part -> putPart(target, part));
    }

    /** Copying or releasing a content is one command, so its extents must stay bounded. */
    void requirePatchable(ContentName name) {
        Refused.unless(require(name).getAddedExtents() < MOST_ADDED_EXTENTS, Refusal.TOO_MANY_EXTENTS);
    }

    /** Lays a finished content over part of another, which then has no parts and a new generation. */
    ContentName splice(ContentName target, long from, NewContent patch) {
        long to = from + patch.getSize();
        List<Extent> covered = from == to ? List.of() : extents().overlapping(target.getId(), from, to, Rows.ALL);
        List<Extent> added = extents().all(patch.getId());
        var next = new ArrayList<>(shifted(added, from));
        if (!covered.isEmpty() && covered.getFirst().getOffset() < from) {
            next.add(cut(covered.getFirst(), covered.getFirst().getOffset(), from));
        }
        if (!covered.isEmpty() && Extents.end(covered.getLast()) > to) {
            next.add(cut(covered.getLast(), to, Extents.end(covered.getLast())));
        }
        extents().replace(target.getId(), covered, next);
        extents().remove(patch.getId(), added);

        ContentRecord record = rows.require(Table.CONTENTS, Table.CONTENTS.key(target.getId()));
        deleteParts(target.getId(), record);
        long generation = record.getGeneration() + 1;
        put(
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
        var next = new ArrayList<>(shifted(added, from));
        List<Extent> old = extents().all(source.getId());
        for (Extent extent : old) {
            if (extent.getOffset() < from) {
                next.add(cut(extent, extent.getOffset(), Math.min(from, Extents.end(extent))));
            }
            if (Extents.end(extent) > to) {
                next.add(cut(extent, Math.max(to, extent.getOffset()), Extents.end(extent)));
            }
        }
        extents().replace(patch.getId(), added, next);
        ContentRecord record = rows.require(Table.CONTENTS, Table.CONTENTS.key(source.getId()));
        put(
                patch.getId(),
                record.toBuilder()
                        .setSize(Math.max(record.getSize(), to))
                        .clearGeneration()
                        .setAddedExtents(record.getAddedExtents() + next.size() - old.size())
                        .clearPartCount()
                        .build());
        return ContentName.newBuilder().setId(patch.getId()).build();
    }

    private static List<Extent> shifted(List<Extent> extents, long by) {
        return extents.stream()
                .map(extent ->
                        extent.toBuilder().setOffset(extent.getOffset() + by).build())
                .toList();
    }

    private static Extent cut(Extent extent, long from, long to) {
        return extent.toBuilder()
                .setOffset(from)
                .setLength(to - from)
                .setStripeOffset(extent.getStripeOffset() + from - extent.getOffset())
                .build();
    }

    /** The content's one extent, if that is in a slot. */
    @Nullable
    Extent soleSlot(long id, long size) {
        Extent extent = extents().sole(id, size);
        return extent != null && extent.hasSlot() ? extent : null;
    }

    /**
     * Gives up a content that readers may still be streaming: it waits in the trash. One that is a single slot goes at
     * once, so that the slot can be reused; its readers name a write or an epoch, and notice.
     */
    void retire(long id, long size, long nowMillis) {
        Extent slot = soleSlot(id, size);
        if (slot != null) {
            release(id, List.of(slot));
        } else if (size == 0) {
            release(id, List.of());
        } else {
            trash(id, nowMillis);
        }
    }

    void abandonUnpublished(long lease, long nowMillis) {
        Key from = Table.UNPUBLISHED.key(LeaseIds.id(lease, 0));
        for (Key key : rows.keys(from, Table.UNPUBLISHED.key(LeaseIds.id(lease + 1, 0)), Rows.ALL)) {
            rows.delete(key);
            trash(key.numberFromEnd(0), nowMillis);
        }
    }

    private void trash(long id, long nowMillis) {
        new Trash(rows)
                .add(TrashEntry.newBuilder().setMillis(nowMillis).setContent(id).build());
    }

    void release(long id) {
        release(id, extents().all(id));
    }

    private void release(long id, List<Extent> extents) {
        extents().remove(id, extents);
        ContentRecord record = rows.get(Table.CONTENTS, Table.CONTENTS.key(id));
        if (record != null) {
            deleteParts(id, record);
            rows.delete(Table.CONTENTS.key(id));
        }
    }

    private void deleteParts(long id, ContentRecord record) {
        for (int number = 1; number <= record.getPartCount(); number++) {
            rows.delete(partKey(id, number));
        }
    }

    LocatedPage locate(ContentRange range) {
        require(range.getContent());
        var page = LocatedPage.newBuilder();
        extents()
                .overlapping(range.getContent().getId(), range.getFrom(), range.getTo(), EXTENTS_PER_PAGE)
                .forEach(extent -> page.addExtents(extents().locate(extent)));
        return page.build();
    }

    ContentParts parts(ContentRange range) {
        require(range.getContent());
        long id = range.getContent().getId();
        return ContentParts.newBuilder()
                .addAllParts(rows.list(
                        Table.CONTENT_PARTS, partKey(id, range.getFrom()), partKey(id, range.getTo()), Rows.ALL))
                .build();
    }

    private Extents extents() {
        return new Extents(rows);
    }

    private static Key partKey(long id, long number) {
        return Table.CONTENT_PARTS.key(id).with(number);
    }
}
