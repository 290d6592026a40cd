package io.rackweave.server.objects;

import static io.rackweave.server.objects.StoreFailures.translated;

import io.rackweave.config.StorageClass;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ContentName;
import io.rackweave.metadata.proto.CopiedContent;
import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.DeletionResults;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.LookupObject;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.PatchObject;
import io.rackweave.metadata.proto.Published;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.UpdateObject;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.ClassChange;
import io.rackweave.s3.store.DeleteBatch;
import io.rackweave.s3.store.Deleted;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.NewObject;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.ObjectVersion;
import io.rackweave.s3.store.Page;
import io.rackweave.s3.store.Payload;
import io.rackweave.s3.store.Versioning;
import io.rackweave.s3.store.WriteCondition;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The read and write paths of objects. */
public record ClusterObjects(
        Catalog catalog, ContentReader reader, ContentWriter writer, Transitions.Runner transitions)
        implements ObjectStore {
    private static final int DELETIONS_PER_COMMAND = 125;

    /** Moves objects between classes on this node. */
    public ClusterObjects(Catalog catalog, ContentReader reader, ContentWriter writer) {
        this(catalog, reader, writer, new Transitions(reader, writer)::run);
    }

    @Override
    public Lookup lookup(String bucket, String key, @Nullable String versionId) {
        var lookup = LookupObject.newBuilder().setBucket(bucket).setKey(key);
        if (versionId != null) {
            lookup.setVersion(VersionIds.number(versionId));
        }
        FoundObject found =
                translated(() -> catalog.query(Query.newBuilder().setLookupObject(lookup), FoundObject.parser()));
        return new Lookup(
                Records.bucket(found.getBucket()),
                found.hasObject() ? new OpenObject(reader, Records.info(key, found.getObject()), found) : null);
    }

    /** Whether a write replaces this latest version for good, rather than keep it as an older one. */
    private static boolean goesAway(Bucket bucket, @Nullable ObjectHandle latest) {
        return latest != null
                && Versioning.of(bucket) != Versioning.ENABLED
                && latest.info().versionId().equals(ObjectInfo.NULL_VERSION);
    }

    /** The size of the version that a write to this key would replace for good. */
    private long replacedBytes(Bucket bucket, String key) {
        if (Versioning.of(bucket) == Versioning.ENABLED) {
            return 0;
        }
        try (ObjectHandle replaced =
                lookup(bucket.name(), key, ObjectInfo.NULL_VERSION).object()) {
            return replaced == null ? 0 : replaced.info().size();
        }
    }

    @Override
    public ObjectInfo put(
            Bucket bucket,
            NewObject object,
            Payload payload,
            WriteCondition condition,
            @Nullable ObjectHandle replaced) {
        StorageClass storageClass = writer.storageClass(bucket, object);
        new Quotas(catalog).requireRoom(bucket, payload.length(), () -> replacedBytes(bucket, object.key()));
        var publish = Records.publishing(bucket, object.key(), storageClass.name(), condition)
                .putAllAttributes(object.attributes());
        Published published = translated(() -> writer.write(
                storageClass,
                payload,
                goesAway(bucket, replaced) ? replaced : null,
                content -> Command.newBuilder()
                        .setPublishObject(publish.setWritten(content)
                                .setEtag(payload.etag())
                                .putAllAttributes(payload.attributes()))));
        return Records.info(publish, payload.length(), 0, published);
    }

    @Override
    public ObjectInfo copy(Bucket bucket, NewObject object, ObjectHandle source, WriteCondition condition) {
        ObjectInfo from = source.info();
        StorageClass storageClass = writer.storageClass(bucket, object);
        // Another class is another code, so the bytes cannot be shared.
        boolean shares = storageClass.name().equals(from.storageClass());
        if (!shares && !writer.liveConfig().isUpgraded()) {
            // Without drafts the copy is an ordinary write, which has no parts.
            try (ByteSource bytes = source.read(0, from.size())) {
                return put(
                        bucket,
                        object,
                        new CopiedPayload(bytes, from.etag(), ((OpenObject) source).key()),
                        condition,
                        null);
            }
        }
        if (!shares) {
            new Quotas(catalog).requireRoom(bucket, from.size(), () -> replacedBytes(bucket, object.key()));
        }
        var publish = Records.publishing(bucket, object.key(), storageClass.name(), condition)
                .putAllAttributes(object.attributes())
                .setEtag(from.etag());
        return translated(() -> {
            try (Lease lease = shares ? catalog.briefLease() : catalog.lease()) {
                ContentName content = ((OpenObject) source).content();
                if (!shares) {
                    content = new ContentMover(reader, writer, true).draft(lease, content, from.size(), storageClass);
                }
                publish.setCopied(CopiedContent.newBuilder()
                        .setId(shares ? lease.nextId() : content.getId())
                        .setSource(content));
                Published published = lease.submit(Command.newBuilder().setPublishObject(publish), Published.parser());
                return Records.info(publish, from.size(), from.partCount(), published);
            }
        });
    }

    @Override
    public ObjectInfo patch(
            Bucket bucket, ObjectHandle current, long offset, Payload payload, AttributeChanges changes) {
        ObjectInfo old = current.info();
        long size = Math.max(old.size(), offset + payload.length());
        new Quotas(catalog)
                .requireRoom(
                        bucket, payload.length(), () -> payload.length() - size + replacedBytes(bucket, old.key()));
        var patch = PatchObject.newBuilder()
                .setBucket(Records.name(bucket))
                .setKey(old.key())
                .setOffset(offset);
        Published published = translated(() -> writer.write(
                writer.storageClass(old.storageClass()),
                payload,
                null,
                content -> Command.newBuilder()
                        .setPatchObject(patch.setBytes(content)
                                .setEtag(payload.etag())
                                .setEdit(Records.edit(changes)
                                        .putAllPut(payload.attributes())
                                        .setIfRevision(old.revision())))));
        return Records.info(
                old.key(),
                ObjectRecord.newBuilder()
                        .setSize(size)
                        .setVersion(published.getVersion())
                        .setEtag(payload.etag())
                        .setStorageClass(old.storageClass())
                        .putAllAttributes(changes.applyTo(old.attributes()))
                        .putAllAttributes(payload.attributes())
                        .setModifiedMillis(published.getModifiedMillis())
                        .setRevision(published.getRevision()));
    }

    @Override
    public void update(Bucket bucket, String key, String versionId, AttributeChanges changes) {
        update(bucket, key, versionId, changes, false);
    }

    @Override
    public void updateBypassingGovernance(Bucket bucket, String key, String versionId, AttributeChanges changes) {
        update(bucket, key, versionId, changes, true);
    }

    private void update(Bucket bucket, String key, String versionId, AttributeChanges changes, boolean bypass) {
        var update = UpdateObject.newBuilder()
                .setBucket(Records.name(bucket))
                .setKey(key)
                .setVersion(VersionIds.number(versionId))
                .setBypassGovernance(bypass)
                .setEdit(Records.edit(changes));
        translated(() -> catalog.submit(Command.newBuilder().setUpdateObject(update), Nothing.parser()));
    }

    @Override
    public Set<String> storageClasses() {
        return translated(writer.liveConfig()::latest).storageClasses().keySet();
    }

    @Override
    public void changeClasses(Bucket bucket, List<ClassChange> changes) {
        if (writer.liveConfig().isUpgraded()) {
            Transitions.runAll(bucket, changes, transitions);
        }
    }

    @Override
    public List<Deleted> delete(Bucket bucket, DeleteBatch batch) {
        DeleteObjects all =
                DeletionRecords.command(bucket, batch).setInSteps(true).build();
        var results = DeletionResults.newBuilder();
        // Each key has its own outcome, so a long batch can be several commands. Each says how far it came.
        do {
            int from = results.getResultsCount();
            var step = all.toBuilder()
                    .clearDeletions()
                    .addAllDeletions(all.getDeletionsList()
                            .subList(from, Math.min(all.getDeletionsCount(), from + DELETIONS_PER_COMMAND)));
            results.mergeFrom(translated(
                    () -> catalog.submit(Command.newBuilder().setDeleteObjects(step), DeletionResults.parser())));
        } while (results.getResultsCount() < all.getDeletionsCount());
        return DeletionRecords.results(batch, results.build());
    }

    @Override
    public Page<ObjectInfo> list(Bucket bucket, ListQuery query) {
        KeyPage page = translated(() ->
                catalog.query(Query.newBuilder().setListObjects(Records.listing(bucket, query)), KeyPage.parser()));
        return Records.page(page, page.getObjectsList().stream().map(record -> Records.info(record.getKey(), record)));
    }

    @Override
    public Page<ObjectVersion> listVersions(Bucket bucket, ListQuery query, @Nullable String afterVersionId) {
        ListKeys.Builder listing = Records.listing(bucket, query);
        if (afterVersionId != null) {
            listing.setAfterId(VersionIds.number(afterVersionId));
        }
        KeyPage page = translated(() -> catalog.query(Query.newBuilder().setListVersions(listing), KeyPage.parser()));
        return Records.page(page, page.getObjectsList().stream().map(Records::version));
    }
}
