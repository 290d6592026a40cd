package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentPart;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.JoinParts;
import io.rackweave.metadata.proto.JoinedParts;
import io.rackweave.metadata.proto.PartName;
import io.rackweave.metadata.proto.PartRecord;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.UploadRecord;
import java.util.ArrayList;

/**
 * Makes one flat content of the parts of an upload. A long list of parts is joined in several commands, into a draft
 * that goes with its lease unless the last command publishes it. The upload stays as it is until then.
 */
record PartJoin(Rows rows) {
    /** Returns how often the upload's parts have been replaced, which the following commands give as their condition. */
    Count step(JoinParts command) {
        UploadRecord upload = new Uploads(rows).require(command.getUpload());
        long id = command.getJoined().getId();
        new Contents(rows).put(id, extend(upload, command.getJoined()).build());
        rows.mark(Table.UNPUBLISHED.key(id));
        return Count.newBuilder().setValue(upload.getReplacedParts()).build();
    }

    /** Adds the last parts and ends the upload. Returns the content's record, which the caller stores. */
    ContentRecord.Builder complete(PublishObject completion) {
        var uploads = new Uploads(rows);
        UploadRecord upload = uploads.requireFor(completion);
        ContentRecord.Builder content = extend(upload, completion.getJoined());
        rows.delete(Table.UNPUBLISHED.key(completion.getJoined().getId()));
        uploads.end(completion.getBucket(), upload);
        return content;
    }

    private ContentRecord.Builder extend(UploadRecord upload, JoinedParts joined) {
        var contents = new Contents(rows);
        var content = ContentRecord.newBuilder();
        if (joined.hasIfReplacedParts()) {
            // A part that an earlier command joined may be the one that was replaced.
            Refused.unless(joined.getIfReplacedParts() == upload.getReplacedParts(), Refusal.CHANGED);
            content.mergeFrom(contents.require(
                    ContentName.newBuilder().setId(joined.getId()).build()));
        }
        var parts = new ArrayList<PartRecord>();
        for (PartName name : joined.getPartsList()) {
            PartRecord part = rows.get(Table.UPLOADED_PARTS, Uploads.partKey(upload.getId(), name.getNumber()));
            if (part == null || part.getRevision() != name.getRevision()) {
                throw new Refused(Refusal.INVALID_PART);
            }
            parts.add(part);
        }
        for (PartRecord part : parts) {
            new Extents(rows).copy(part.getContent(), joined.getId(), content.getSize());
            contents.putPart(
                    joined.getId(),
                    ContentPart.newBuilder()
                            .setNumber(content.getPartCount() + 1)
                            .setOffset(content.getSize())
                            .setSize(part.getSize())
                            .putAllAttributes(part.getAttributesMap())
                            .build());
            content.setSize(content.getSize() + part.getSize()).setPartCount(content.getPartCount() + 1);
        }
        return content;
    }
}
