package io.rackweave.metadata.state;

import io.rackweave.metadata.Fragmentation;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.ChangeClass;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.DraftContent;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RepointDraft;
import java.util.List;

/**
 * A draft is an unpublished twin of a content, whose bytes are moved to another class a stripe at a time. So no command
 * grows with the object, and an object is never partly in two classes. A draft that is given up goes with its lease.
 */
record Drafts(Rows rows) {
    private static final int PARTS_AT_ONCE = 64;

    /** Says whether the draft is complete. Its record says how far it has come. */
    boolean create(DraftContent command) {
        var contents = new Contents(rows);
        ContentRecord source = contents.require(command.getSource());
        long id = command.getId();
        if (!rows.sharesContents()) {
            new UnsharedContents(rows).copy(command.getSource().getId(), id);
            contents.put(id, source.toBuilder().clearGeneration().build());
            rows.mark(Table.UNPUBLISHED.key(id));
            return true;
        }
        ContentRecord begun = rows.get(Table.CONTENTS, Table.CONTENTS.key(id));
        var draft = begun != null
                ? begun.toBuilder()
                : ContentRecord.newBuilder()
                        .setFragmented(Fragmentation.isFragmented(source))
                        .setUnusedBytes(source.getUnusedBytes())
                        .setReclaimFrom(source.getReclaimFrom())
                        .setReclaimTo(source.getReclaimTo());
        boolean complete = false;
        while (!complete && (rows.hasBudget() || !command.getInSteps())) {
            complete = !extend(id, draft, command.getSource(), source);
        }
        contents.put(id, draft.build());
        rows.mark(Table.UNPUBLISHED.key(id));
        return complete;
    }

    /** Adds the source's next extents, or after those its next parts. False if there are none. */
    private boolean extend(long id, ContentRecord.Builder draft, ContentName name, ContentRecord source) {
        var contents = new Contents(rows);
        if (draft.getSize() < source.getSize()) {
            // The source may have been rewritten since the last step, so that its next extent starts earlier.
            for (Extent extent : contents.extentsOf(name, draft.getSize(), source.getSize())) {
                new Extents(rows).add(id, Extents.cut(extent, draft.getSize(), Extents.end(extent)));
                draft.setSize(Extents.end(extent));
            }
            return true;
        }
        int last = Math.min(source.getPartCount(), draft.getPartCount() + PARTS_AT_ONCE);
        for (int number = draft.getPartCount() + 1; number <= last; number++) {
            contents.putPart(id, rows.require(Table.CONTENT_PARTS, Contents.partKey(name.getId(), number)));
        }
        draft.setPartCount(last);
        return last < source.getPartCount();
    }

    void repoint(RepointDraft command, long nowMillis) {
        require(command.getDraft());
        var extents = new Extents(rows);
        List<Extents.Use> uses = extents.piecesLike(command.getDraft(), command.getFrom());
        // Compaction may have moved the slot.
        Refused.unless(!uses.isEmpty(), Refusal.CHANGED);
        extents.repoint(
                uses,
                switch (command.getToCase()) {
                    case STRIPE -> extents.admit(command.getStripe());
                    case WRITE, TO_NOT_SET -> extents.admit(command.getWrite(), nowMillis);
                    case KNOWN_STRIPE -> {
                        Refused.unless(new StripeRecords(rows).get(command.getKnownStripe()) != null, Refusal.CHANGED);
                        yield Extent.newBuilder()
                                .setStripe(command.getKnownStripe())
                                .build();
                    }
                });
    }

    void changeClass(ChangeClass command, Stamp stamp) {
        BucketRecord bucket = new Buckets(rows).require(command.getBucket());
        var history = new History(rows, bucket, command.getKey());
        ObjectRecord old = history.find(command.getVersion());
        if (old == null
                || old.getRevision() != command.getIfRevision()
                || bucket.getRevision() != command.getIfBucketRevision()) {
            throw new Refused(Refusal.CHANGED);
        }
        publish(command.getDraft(), history, stamp);
        // The new revision fails a patch that was written in the old class.
        history.store(old.toBuilder()
                .setContent(ContentName.newBuilder().setId(command.getDraft()))
                .setStorageClass(command.getStorageClass())
                .setRevision(stamp.revision())
                .build());
        history.retire(old, stamp);
    }

    /** Gives the draft an object's name. It is then no longer its lease's to give up. */
    void publish(long draft, History history, Stamp stamp) {
        require(draft);
        rows.delete(Table.UNPUBLISHED.key(draft));
        var contents = new Contents(rows);
        ContentRecord named = contents.referredTo(draft).toBuilder()
                .setBucket(history.bucket().getName())
                .setKey(history.key())
                .build();
        contents.put(draft, named);
        if (rows.sharesContents()) {
            new Rewrites(rows).noteIfFragmented(history, named, stamp.millis());
        }
    }

    private void require(long draft) {
        Refused.unless(rows.get(Table.UNPUBLISHED, Table.UNPUBLISHED.key(draft)) != null, Refusal.LEASE_CLOSED);
    }
}
