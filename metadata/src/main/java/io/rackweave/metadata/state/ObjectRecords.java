package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.Condition;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.CopiedContent;
import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.Extent;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.LookupObject;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.PatchObject;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.UpdateObject;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The objects of all buckets. */
record ObjectRecords(Rows rows) {
    Published publish(PublishObject command, Stamp stamp) {
        Key key = key(command.getBucket(), command.getKey());
        ObjectRecord old = rows.get(Table.OBJECTS, key);
        if (command.hasJoined()) {
            // A retried completion must hear that its upload is gone, not that its own object is in the way.
            new Uploads(rows).requireFor(command);
        }
        requireCondition(command.getCondition(), old);
        var content = ContentRecord.newBuilder()
                .setBucket(command.getBucket().getName())
                .setKey(command.getKey());
        long id = switch (command.getContentCase()) {
            case WRITTEN -> written(command.getWritten(), old, content, stamp);
            case COPIED -> copied(command.getCopied(), content);
            case JOINED -> new Uploads(rows).join(command, content);
            case CONTENT_NOT_SET -> throw new IllegalArgumentException("the object has no content");
        };
        contents().put(id, content.build());
        rows.put(
                key,
                ObjectRecord.newBuilder()
                        .setContent(ContentName.newBuilder().setId(id))
                        .setSize(content.getSize())
                        .setPartCount(content.getPartCount())
                        .setEtag(command.getEtag())
                        .setStorageClass(command.getStorageClass())
                        .putAllAttributes(command.getAttributesMap())
                        .setModifiedMillis(stamp.millis())
                        .setRevision(stamp.revision())
                        .build());
        if (old != null) {
            retire(old, stamp);
        }
        return published(stamp);
    }

    private long written(NewContent written, @Nullable ObjectRecord old, ContentRecord.Builder content, Stamp stamp) {
        contents()
                .requireRoom(
                        written,
                        old == null
                                ? null
                                : contents().soleSlot(old.getContent().getId(), old.getSize()));
        contents().finish(written, stamp.millis());
        content.setSize(written.getSize());
        return written.getId();
    }

    private long copied(CopiedContent copy, ContentRecord.Builder content) {
        ContentRecord source = contents().require(copy.getSource());
        contents().share(copy.getSource().getId(), copy.getId(), 0);
        contents().shareParts(copy.getSource().getId(), copy.getId());
        content.setSize(source.getSize()).setPartCount(source.getPartCount());
        return copy.getId();
    }

    private static void requireCondition(Condition condition, @Nullable ObjectRecord current) {
        switch (condition.getKind()) {
            case ALWAYS -> {}
            case IF_ABSENT -> Refused.unless(current == null, Refusal.PRECONDITION_FAILED);
            case IF_PRESENT -> present(current);
            case IF_MATCH ->
                Refused.unless(present(current).getEtag().equals(condition.getEtag()), Refusal.PRECONDITION_FAILED);
            case UNRECOGNIZED -> throw new IllegalArgumentException("unknown condition");
        }
    }

    private static ObjectRecord present(@Nullable ObjectRecord object) {
        if (object == null) {
            throw new Refused(Refusal.NO_SUCH_KEY);
        }
        return object;
    }

    Published patch(PatchObject command, Stamp stamp) {
        Key key = key(command.getBucket(), command.getKey());
        ObjectRecord old = rows.get(Table.OBJECTS, key);
        if (old == null || command.getOffset() > old.getSize()) {
            throw new Refused(Refusal.CHANGED);
        }
        Map<String, String> attributes =
                Attributes.edited(old.getAttributesMap(), old.getRevision(), command.getEdit());
        NewContent bytes = command.getBytes();
        contents().requireRoom(bytes, null);
        contents().finish(bytes, stamp.millis());
        rows.put(
                key,
                old.toBuilder()
                        .setContent(contents().splice(old.getContent(), command.getOffset(), bytes))
                        .setSize(Math.max(old.getSize(), command.getOffset() + bytes.getSize()))
                        .clearPartCount()
                        .setEtag(command.getEtag())
                        .clearAttributes()
                        .putAllAttributes(attributes)
                        .setModifiedMillis(stamp.millis())
                        .setRevision(stamp.revision())
                        .build());
        return published(stamp);
    }

    void update(UpdateObject command, Stamp stamp) {
        Key key = key(command.getBucket(), command.getKey());
        ObjectRecord old = present(rows.get(Table.OBJECTS, key));
        rows.put(
                key,
                old.toBuilder()
                        .clearAttributes()
                        .putAllAttributes(
                                Attributes.edited(old.getAttributesMap(), old.getRevision(), command.getEdit()))
                        .setRevision(stamp.revision())
                        .build());
    }

    void delete(DeleteObjects command, Stamp stamp) {
        Key bucket =
                Table.OBJECTS.key(new Buckets(rows).require(command.getBucket()).getId());
        for (String name : command.getKeysList()) {
            ObjectRecord old = rows.get(Table.OBJECTS, bucket.with(name));
            if (old != null) {
                rows.delete(bucket.with(name));
                retire(old, stamp);
            }
        }
    }

    private void retire(ObjectRecord object, Stamp stamp) {
        contents().retire(object.getContent().getId(), object.getSize(), stamp.millis());
    }

    FoundObject lookup(LookupObject query) {
        BucketRecord bucket = new Buckets(rows).require(query.getBucket());
        var found = FoundObject.newBuilder().setBucket(bucket);
        ObjectRecord object =
                rows.get(Table.OBJECTS, Table.OBJECTS.key(bucket.getId()).with(query.getKey()));
        if (object != null) {
            found.setObject(object);
            var extents = new Extents(rows);
            Extent sole = extents.sole(object.getContent().getId(), object.getSize());
            if (sole != null) {
                found.setSoleExtent(extents.locate(sole));
            }
        }
        return found.build();
    }

    KeyPage list(ListKeys query) {
        return KeyListing.page(
                rows,
                Table.OBJECTS,
                query,
                (page, key, value) ->
                        page.addObjects(Table.OBJECTS.decode(value).toBuilder().setKey(key)));
    }

    static Published published(Stamp stamp) {
        return Published.newBuilder()
                .setModifiedMillis(stamp.millis())
                .setRevision(stamp.revision())
                .build();
    }

    private Key key(BucketName bucket, String key) {
        return Table.OBJECTS.key(new Buckets(rows).require(bucket).getId()).with(key);
    }

    private Contents contents() {
        return new Contents(rows);
    }
}
