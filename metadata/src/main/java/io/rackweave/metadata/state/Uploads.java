package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.CreateUpload;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.ListParts;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.PartRecord;
import io.rackweave.metadata.proto.PartRecords;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.PublishPart;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.TrashEntry;
import io.rackweave.metadata.proto.UploadName;
import io.rackweave.metadata.proto.UploadRecord;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Multipart uploads in progress. */
record Uploads(Rows rows) {
    private static final int ABORTS_PER_COMMAND = 100;
    private static final int PARTS_AT_ONCE = 16;

    UploadRecord create(CreateUpload command, Stamp stamp) {
        long bucket = new Buckets(rows).require(command.getBucket()).getId();
        var started = command.getUpload().toBuilder()
                .setId(rows.nextNumber(Counter.UPLOAD))
                .setStartedMillis(stamp.millis());
        UploadRecord upload = (rows.sharesContents() ? started.setPartBytes(0) : started).build();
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
            new References(rows).discard(old.getContent());
        }
        if (rows.sharesContents()) {
            var next = upload.toBuilder().setReplacedParts(upload.getReplacedParts() + (old == null ? 0 : 1));
            if (upload.hasPartBytes()) {
                next.setPartBytes(upload.getPartBytes() + growth);
            }
            rows.put(key(command.getUpload().getBucket().getId(), upload.getKey(), upload.getId()), next.build());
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

    void abort(UploadName name) {
        end(name.getBucket(), require(name));
    }

    /** Gives the parts' bytes back to the quota at once, though their rows may take more commands to remove. */
    void end(BucketName bucket, UploadRecord upload) {
        long bytes = upload.hasPartBytes()
                ? upload.getPartBytes()
                : rows.list(Table.UPLOADED_PARTS, Table.UPLOADED_PARTS.key(upload.getId())).stream()
                        .mapToLong(PartRecord::getSize)
                        .sum();
        usage(bucket).add(-bytes, 0);
        remove(bucket.getId(), upload);
    }

    /** Aborts a bounded number of a deleted bucket's uploads, and says whether more may remain. */
    boolean abortSome(long bucket) {
        Key prefix = Table.UPLOADS.key(bucket);
        List<UploadRecord> uploads = rows.list(Table.UPLOADS, prefix, prefix.end(), ABORTS_PER_COMMAND);
        uploads.forEach(upload -> remove(bucket, upload));
        return uploads.size() == ABORTS_PER_COMMAND;
    }

    private void remove(long bucket, UploadRecord upload) {
        rows.delete(key(bucket, upload.getKey(), upload.getId()));
        TrashEntry rest =
                releaseParts(TrashEntry.newBuilder().setUpload(upload.getId()).build());
        if (rest != null) {
            new Trash(rows).add(rest);
        }
    }

    /** Nobody can be reading a part, so its content need not wait in the trash. Returns what is left, if anything. */
    @Nullable
    TrashEntry releaseParts(TrashEntry entry) {
        long upload = entry.getUpload();
        long position = entry.getPosition();
        while (rows.hasBudget()) {
            List<PartRecord> parts = rows.list(
                    Table.UPLOADED_PARTS,
                    partKey(upload, position),
                    Table.UPLOADED_PARTS.key(upload).end(),
                    PARTS_AT_ONCE);
            for (PartRecord part : parts) {
                new References(rows).discard(part.getContent());
                rows.delete(partKey(upload, part.getNumber()));
                position = part.getNumber() + 1L;
            }
            if (parts.size() < PARTS_AT_ONCE) {
                return null;
            }
        }
        return entry.toBuilder().setPosition(position).build();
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

    static Key partKey(long upload, long number) {
        return Table.UPLOADED_PARTS.key(upload).with(number);
    }
}
