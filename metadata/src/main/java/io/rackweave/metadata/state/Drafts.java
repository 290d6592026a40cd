package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.ChangeClass;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.DraftContent;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.RepointDraft;
import java.util.List;

/**
 * A draft is an unpublished twin of a content, whose bytes are moved to another class a stripe at a time. So no command
 * grows with the object, and an object is never partly in two classes. A draft that is given up goes with its lease.
 */
record Drafts(Rows rows) {
    void create(DraftContent command) {
        var contents = new Contents(rows);
        ContentRecord source = contents.require(command.getSource());
        contents.share(command.getSource().getId(), command.getId(), 0);
        contents.shareParts(command.getSource().getId(), command.getId());
        contents.put(command.getId(), source.toBuilder().clearGeneration().build());
        rows.mark(Table.UNPUBLISHED.key(command.getId()));
    }

    void repoint(RepointDraft command, long nowMillis) {
        require(command.getDraft());
        var extents = new Extents(rows);
        List<Extents.Use> uses = extents.piecesLike(command.getDraft(), command.getFrom());
        // Compaction may have moved the slot.
        Refused.unless(!uses.isEmpty(), Refusal.CHANGED);
        extents.repoint(
                uses,
                command.hasStripe()
                        ? extents.admit(command.getStripe())
                        : extents.admit(command.getWrite(), nowMillis));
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
        publish(command.getDraft());
        // The new revision fails a patch that was written in the old class.
        history.store(old.toBuilder()
                .setContent(ContentName.newBuilder().setId(command.getDraft()))
                .setStorageClass(command.getStorageClass())
                .setRevision(stamp.revision())
                .build());
        new Contents(rows).retire(old.getContent().getId(), old.getSize(), stamp.millis());
    }

    /** The draft is then no longer its lease's to give up. */
    void publish(long draft) {
        require(draft);
        rows.delete(Table.UNPUBLISHED.key(draft));
    }

    private void require(long draft) {
        Refused.unless(rows.get(Table.UNPUBLISHED, Table.UNPUBLISHED.key(draft)) != null, Refusal.LEASE_CLOSED);
    }
}
