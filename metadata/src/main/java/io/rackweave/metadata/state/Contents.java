package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentPart;
import io.rackweave.metadata.proto.ContentParts;
import io.rackweave.metadata.proto.ContentRange;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.Encrypted;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.Located;
import io.rackweave.metadata.proto.LocatedPage;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RegisterStripe;
import io.rackweave.metadata.proto.Slot;
import io.rackweave.metadata.proto.Span;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.raft.DamagedStateException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writing and reading contents. {@link ContentTree} has their structure, and {@link References} their end. */
record Contents(Rows rows) {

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

    /** For a content that an object or a page refers to. */
    ContentRecord referredTo(long id) {
        return rows.require(Table.CONTENTS, Table.CONTENTS.key(id));
    }

    /** The slot that goes away with this object: its content is one slot, and nothing else uses that content. */
    @Nullable
    Extent ownSlot(ObjectRecord object) {
        long id = object.getContent().getId();
        Extent slot = soleSlot(id, object.getSize());
        return slot != null && referredTo(id).getExtraReferences() == 0 ? slot : null;
    }

    /** The extent that is all of an object, if there is one. It takes no scan. */
    @Nullable
    Located locateSole(ObjectRecord object) {
        long id = object.getContent().getId();
        Extent sole = extents().sole(id, object.getSize());
        if (sole != null) {
            Located located = extents().locate(sole);
            return located.getSoleUser() && referredTo(id).getExtraReferences() > 0 ? shared(located) : located;
        }
        List<Span> spans = ContentTree.isPageId(id) ? referredTo(id).getSpansList() : List.of();
        if (spans.size() == 1 && spans.getFirst().getKind() == Span.Kind.WHOLE) {
            sole = extents().sole(spans.getFirst().getContent(), object.getSize());
        }
        return sole == null ? null : shared(extents().locate(sole));
    }

    private static Located shared(Located located) {
        return located.toBuilder().clearSoleUser().build();
    }

    /** The content's one extent, if that is in a slot. */
    @Nullable
    Extent soleSlot(long id, long size) {
        Extent extent = extents().sole(id, size);
        return extent != null && extent.hasSlot() ? extent : null;
    }

    void deleteParts(long id, ContentRecord record) {
        for (int number = 1; number <= record.getPartCount(); number++) {
            rows.delete(partKey(id, number));
        }
    }

    LocatedPage locate(ContentRange range) {
        var page = LocatedPage.newBuilder();
        extentsOf(range.getContent(), range.getFrom(), range.getTo())
                .forEach(extent -> page.addExtents(extents().locate(extent)));
        return page.build();
    }

    /** The first few extents of any content that overlap a range, with their offsets in that content. */
    List<Extent> extentsOf(ContentName name, long from, long to) {
        var found = new ArrayList<Extent>();
        List<Span> root = ContentTree.spansOf(name.getId(), require(name));
        for (ContentTree.Leaf leaf : new ContentTree(rows).leaves(root, from, to, EXTENTS_PER_PAGE)) {
            if (found.size() == EXTENTS_PER_PAGE) {
                break;
            }
            Span span = leaf.span();
            Span wanted = leaf.within(from, to).span();
            List<Extent> own = extents()
                    .overlapping(
                            span.getContent(),
                            wanted.getOffset(),
                            wanted.getOffset() + wanted.getLength(),
                            EXTENTS_PER_PAGE - found.size());
            if (own.isEmpty()) {
                throw new DamagedStateException("a content lacks the extents of a range", null);
            }
            List<Extent> inSpan = own.stream()
                    .map(extent -> Extents.cut(
                            extent,
                            Math.max(extent.getOffset(), span.getOffset()),
                            Math.min(Extents.end(extent), span.getOffset() + span.getLength())))
                    .toList();
            found.addAll(Extents.shifted(inSpan, leaf.at() - span.getOffset()));
        }
        return found;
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

    static Key partKey(long id, long number) {
        return Table.CONTENT_PARTS.key(id).with(number);
    }
}
