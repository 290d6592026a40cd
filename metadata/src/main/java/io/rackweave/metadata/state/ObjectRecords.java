package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.Condition;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.ContentRecord;
import io.rackweave.metadata.proto.CopiedContent;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.Located;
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
        History history = history(command.getBucket(), command.getKey());
        History.Top top = history.top();
        if (command.hasJoined()) {
            // A retried completion must hear that its upload is gone, not that its own object is in the way.
            new Uploads(rows).requireFor(command);
        }
        requireCondition(command.getCondition(), top.current());
        history.usage().requireRoom(newBytes(command) - top.freedBytes(), 1 - top.freedObjects());
        ContentName name = switch (command.getContentCase()) {
            case WRITTEN -> written(command.getWritten(), history, top.replaced(), stamp);
            case COPIED -> copied(command.getCopied(), history, stamp);
            case JOINED -> store(command.getJoined().getId(), new PartJoin(rows).complete(command), history);
            case CONTENT_NOT_SET -> throw new IllegalArgumentException("the object has no content");
        };
        ContentRecord content = contents().referredTo(name.getId());
        var object = ObjectRecord.newBuilder()
                .setContent(name)
                .setSize(content.getSize())
                .setPartCount(content.getPartCount())
                .setEtag(command.getEtag())
                .setStorageClass(command.getStorageClass())
                .putAllAttributes(command.getAttributesMap());
        return published(stamp, history.push(top, object, stamp));
    }

    /** None for a completed upload, whose parts were counted as they came. */
    private long newBytes(PublishObject command) {
        return command.hasCopied()
                ? contents().require(command.getCopied().getSource()).getSize()
                : command.getWritten().getSize();
    }

    private ContentName written(NewContent written, History history, @Nullable ObjectRecord old, Stamp stamp) {
        contents()
                .requireRoom(
                        written,
                        old == null || old.getDeleteMarker() ? null : contents().ownSlot(old));
        contents().finish(written, stamp.millis());
        return store(written.getId(), ContentRecord.newBuilder().setSize(written.getSize()), history);
    }

    private ContentName copied(CopiedContent copy, History history, Stamp stamp) {
        ContentRecord source = contents().require(copy.getSource());
        long id = copy.getSource().getId();
        if (copy.getId() == id) {
            new Drafts(rows).publish(id, history, stamp);
            return copy.getSource();
        }
        if (!rows.sharesContents()) {
            new UnsharedContents(rows).copy(id, copy.getId());
            return store(copy.getId(), source.toBuilder().clearGeneration(), history);
        }
        var names = new ContentNames(rows);
        names.count(id, names.share(id, source), history.bucket().getName(), history.key(), 1);
        new References(rows).add(id);
        new Rewrites(rows).noteIfFragmented(history, source, stamp.millis());
        return copy.getSource();
    }

    private ContentName store(long id, ContentRecord.Builder content, History history) {
        contents()
                .put(
                        id,
                        content.setBucket(history.bucket().getName())
                                .setKey(history.key())
                                .build());
        return ContentName.newBuilder().setId(id).build();
    }

    private static void requireCondition(Condition condition, @Nullable ObjectRecord current) {
        if (condition.hasIfRevision()) {
            Refused.unless(current != null && current.getRevision() == condition.getIfRevision(), Refusal.CHANGED);
        }
        switch (condition.getKind()) {
            case ALWAYS -> {}
            case IF_ABSENT -> Refused.unless(current == null, Refusal.PRECONDITION_FAILED);
            case IF_PRESENT -> present(current);
            case IF_MATCH ->
                Refused.unless(present(current).getEtag().equals(condition.getEtag()), Refusal.PRECONDITION_FAILED);
            case IF_NONE_MATCH ->
                Refused.unless(
                        current == null || !current.getEtag().equals(condition.getEtag()), Refusal.PRECONDITION_FAILED);
            case UNRECOGNIZED -> throw new IllegalArgumentException("unknown condition");
        }
    }

    private static ObjectRecord present(@Nullable ObjectRecord object) {
        if (object == null) {
            throw new Refused(Refusal.NO_SUCH_KEY);
        }
        return object;
    }

    /** Makes a new version if the bucket keeps the old one, and else replaces it. */
    Published patch(PatchObject command, Stamp stamp) {
        History history = history(command.getBucket(), command.getKey());
        History.Top top = history.top();
        ObjectRecord old = top.current();
        if (old == null || command.getOffset() > old.getSize()) {
            throw new Refused(Refusal.CHANGED);
        }
        Map<String, String> attributes =
                Attributes.edited(old.getAttributesMap(), old.getRevision(), command.getEdit());
        NewContent bytes = command.getBytes();
        long size = Math.max(old.getSize(), command.getOffset() + bytes.getSize());
        history.usage().requireRoom(size - top.freedBytes(), 1 - top.freedObjects());
        if (!rows.sharesContents()) {
            new UnsharedContents(rows).requirePatchable(old.getContent());
        }
        contents().requireRoom(bytes, null);
        var patched = old.toBuilder()
                .setSize(size)
                .clearPartCount()
                .setEtag(command.getEtag())
                .clearAttributes()
                .putAllAttributes(attributes)
                .setContent(patchedContent(history, old.getContent(), command, top.replacesLatest(), stamp));
        if (!top.replacesLatest()) {
            return published(stamp, history.push(top, patched, stamp));
        }
        history.store(patched.setModifiedMillis(stamp.millis())
                .setRevision(stamp.revision())
                .build());
        if (rows.sharesContents()) {
            history.retire(old, stamp);
        }
        history.usage().add(size - old.getSize(), 0);
        return published(stamp, History.NULL_VERSION);
    }

    private ContentName patchedContent(
            History history, ContentName old, PatchObject command, boolean replacesOld, Stamp stamp) {
        if (rows.sharesContents()) {
            return new Patches(rows).apply(history, old, command.getOffset(), command.getBytes(), stamp.millis());
        }
        contents().finish(command.getBytes(), stamp.millis());
        var unshared = new UnsharedContents(rows);
        return replacesOld
                ? unshared.splice(old, command.getOffset(), command.getBytes())
                : unshared.spliceCopy(old, command.getOffset(), command.getBytes());
    }

    void update(UpdateObject command, Stamp stamp) {
        History history = history(command.getBucket(), command.getKey());
        ObjectRecord old = present(history.find(command.getVersion()));
        Refused.unless(!old.getDeleteMarker(), Refusal.NO_SUCH_KEY);
        Map<String, String> attributes =
                Attributes.edited(old.getAttributesMap(), old.getRevision(), command.getEdit());
        Locks.requireKept(old.getAttributesMap(), attributes, command.getBypassGovernance(), stamp.millis());
        history.store(old.toBuilder()
                .clearAttributes()
                .putAllAttributes(attributes)
                .setRevision(stamp.revision())
                .build());
    }

    FoundObject lookup(LookupObject query) {
        BucketRecord bucket = new Buckets(rows).require(query.getBucket());
        var found = FoundObject.newBuilder().setBucket(bucket);
        var history = new History(rows, bucket, query.getKey());
        ObjectRecord object = query.hasVersion() ? history.find(query.getVersion()) : history.latest();
        if (object != null) {
            found.setObject(object);
            Located sole = contents().locateSole(object);
            if (sole != null) {
                found.setSoleExtent(sole);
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

    private static Published published(Stamp stamp, long version) {
        return published(stamp).toBuilder().setVersion(version).build();
    }

    private History history(BucketName bucket, String key) {
        return new History(rows, new Buckets(rows).require(bucket), key);
    }

    private Contents contents() {
        return new Contents(rows);
    }
}
