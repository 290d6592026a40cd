package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.ContentPart;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.CreateUpload;
import io.rackweave.metadata.proto.JoinedParts;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.ListParts;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.PartName;
import io.rackweave.metadata.proto.PartRecord;
import io.rackweave.metadata.proto.PartRecords;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.PublishPart;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.UploadName;
import io.rackweave.metadata.proto.UploadRecord;
import java.util.ArrayList;
import java.util.List;

/** Multipart uploads in progress. */
record Uploads(Rows rows) {
    private static final int ABORTS_PER_COMMAND = 100;

    UploadRecord create(CreateUpload command, Stamp stamp) {
        long bucket = new Buckets(rows).require(command.getBucket()).getId();
        UploadRecord upload = command.getUpload().toBuilder()
                .setId(rows.nextNumber(Counter.UPLOAD))
                .setStartedMillis(stamp.millis())
                .build();
        rows.put(key(bucket, upload.getKey(), upload.getId()), upload);
        return upload;
    }

    UploadRecord require(UploadName name) {
        long bucket = new Buckets(rows).require(name.getBucket()).getId();
        UploadRecord upload = rows.get(Table.UPLOADS, key(bucket, name.getKey(), name.getId()));
        if (upload == null) {
            throw new Refused(Refusal.NO_SUCH_UPLOAD);
        }
        return upload;
    }

    UploadRecord requireFor(PublishObject completion) {
        return require(UploadName.newBuilder()
                .setBucket(completion.getBucket())
                .setKey(completion.getKey())
                .setId(completion.getJoined().getUpload())
                .build());
    }

    Published publishPart(PublishPart command, Stamp stamp) {
        UploadRecord upload = require(command.getUpload());
        NewContent content = command.getContent();
        Key key = partKey(upload.getId(), command.getNumber());
        PartRecord old = rows.get(Table.UPLOADED_PARTS, key);
        long growth = content.getSize() - (old == null ? 0 : old.getSize());
        Usage usage = usage(command.getUpload().getBucket());
        usage.requireRoom(growth, 0);
        var contents = new Contents(rows);
        contents.requireRoom(content, null);
        contents.finish(content, stamp.millis());
        contents.put(
                content.getId(),
                ContentRecord.newBuilder()
                        .setBucket(command.getUpload().getBucket().getName())
                        .setKey(upload.getKey())
                        .setSize(content.getSize())
                        .build());
        usage.add(growth, 0);
        if (old != null) {
            contents.release(old.getContent());
        }
        rows.put(
                key,
                PartRecord.newBuilder()
                        .setNumber(command.getNumber())
                        .setContent(content.getId())
                        .setSize(content.getSize())
                        .setEtag(command.getEtag())
                        .putAllAttributes(command.getAttributesMap())
                        .setModifiedMillis(stamp.millis())
                        .setRevision(stamp.revision())
                        .build());
        return ObjectRecords.published(stamp);
    }

    /** Makes one content of the named parts' extents and ends the upload. Returns the content's id. */
    long join(PublishObject completion, ContentRecord.Builder content) {
        UploadRecord upload = requireFor(completion);
        JoinedParts joined = completion.getJoined();
        var parts = new ArrayList<PartRecord>();
        for (PartName name : joined.getPartsList()) {
            PartRecord part = rows.get(Table.UPLOADED_PARTS, partKey(upload.getId(), name.getNumber()));
            if (part == null || part.getRevision() != name.getRevision()) {
                throw new Refused(Refusal.INVALID_PART);
            }
            parts.add(part);
        }
        var contents = new Contents(rows);
        for (PartRecord part : parts) {
            contents.share(part.getContent(), joined.getId(), content.getSize());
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
        usage(completion.getBucket()).add(-end(completion.getBucket().getId(), upload), 0);
        return joined.getId();
    }

    void abort(UploadName name) {
        usage(name.getBucket()).add(-end(name.getBucket().getId(), require(name)), 0);
    }

    /** Aborts a bounded number of a deleted bucket's uploads, and says whether more remain. */
    boolean abortSome(long bucket) {
        Key prefix = Table.UPLOADS.key(bucket);
        List<UploadRecord> uploads = rows.list(Table.UPLOADS, prefix, prefix.end(), ABORTS_PER_COMMAND);
        uploads.forEach(upload -> end(bucket, upload));
        return uploads.size() == ABORTS_PER_COMMAND;
    }

    /** Returns the bytes of its parts. Nobody can be reading a part, so its content need not wait in the trash. */
    private long end(long bucket, UploadRecord upload) {
        long bytes = 0;
        for (PartRecord part : rows.list(Table.UPLOADED_PARTS, Table.UPLOADED_PARTS.key(upload.getId()))) {
            bytes += part.getSize();
            new Contents(rows).release(part.getContent());
            rows.delete(partKey(upload.getId(), part.getNumber()));
        }
        rows.delete(key(bucket, upload.getKey(), upload.getId()));
        return bytes;
    }

    private Usage usage(BucketName bucket) {
        return new Usage(rows, new Buckets(rows).require(bucket));
    }

    PartRecords parts(ListParts query) {
        long upload = require(query.getUpload()).getId();
        Key end = Table.UPLOADED_PARTS.key(upload).end();
        return PartRecords.newBuilder()
                .addAllParts(
                        rows.list(Table.UPLOADED_PARTS, partKey(upload, query.getAfter() + 1L), end, query.getLimit()))
                .build();
    }

    KeyPage list(ListKeys query) {
        return KeyListing.page(
                rows, Table.UPLOADS, query, (page, _, value) -> page.addUploads(Table.UPLOADS.decode(value)));
    }

    private static Key key(long bucket, String key, long upload) {
        return Table.UPLOADS.key(bucket).with(key).with(upload);
    }

    private static Key partKey(long upload, long number) {
        return Table.UPLOADED_PARTS.key(upload).with(number);
    }
}
