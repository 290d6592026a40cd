package io.rackweave.server.objects;

import static io.rackweave.server.objects.StoreFailures.translated;

import io.rackweave.config.StorageClass;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.CopiedContent;
import io.rackweave.metadata.proto.DeleteObjects;
import io.rackweave.metadata.proto.FoundObject;
import io.rackweave.metadata.proto.KeyPage;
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
import io.rackweave.s3.store.Deleted;
import io.rackweave.s3.store.Deletion;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.NewObject;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.ObjectVersion;
import io.rackweave.s3.store.Page;
import io.rackweave.s3.store.Payload;
import io.rackweave.s3.store.WriteCondition;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The read and write paths of objects. */
public record ClusterObjects(Catalog catalog, ContentReader reader, ContentWriter writer) implements ObjectStore {
    @Override
    public Lookup lookup(String bucket, String key, @Nullable String versionId) {
        var query = Query.newBuilder()
                .setLookupObject(LookupObject.newBuilder().setBucket(bucket).setKey(key));
        FoundObject found = translated(() -> catalog.query(query, FoundObject.parser()));
        boolean exists = found.hasObject() && namesNullVersion(versionId);
        return new Lookup(
                Records.bucket(found.getBucket()),
                exists ? new OpenObject(reader, Records.info(key, found.getObject()), found) : null);
    }

    private static boolean namesNullVersion(@Nullable String versionId) {
        return versionId == null || versionId.equals(ObjectInfo.NULL_VERSION);
    }

    @Override
    public ObjectInfo put(
            Bucket bucket,
            NewObject object,
            Payload payload,
            WriteCondition condition,
            @Nullable ObjectHandle replaced) {
        StorageClass storageClass = writer.storageClass(object.storageClass());
        var publish = Records.publishing(bucket, object.key(), storageClass.name(), condition)
                .putAllAttributes(object.attributes());
        Published published = translated(() -> writer.write(
                storageClass,
                payload,
                replaced,
                content -> Command.newBuilder()
                        .setPublishObject(publish.setWritten(content)
                                .setEtag(payload.etag())
                                .putAllAttributes(payload.attributes()))));
        return Records.info(publish, payload.length(), 0, published);
    }

    @Override
    public ObjectInfo copy(Bucket bucket, NewObject object, ObjectHandle source, WriteCondition condition) {
        ObjectInfo from = source.info();
        StorageClass storageClass = writer.storageClass(object.storageClass());
        if (!storageClass.name().equals(from.storageClass())) {
            // Another class is another code, so the bytes cannot be shared.
            try (ByteSource bytes = source.read(0, from.size())) {
                return put(bucket, object, new CopiedPayload(bytes, from.etag()), condition, null);
            }
        }
        var publish = Records.publishing(bucket, object.key(), storageClass.name(), condition)
                .putAllAttributes(object.attributes())
                .setEtag(from.etag());
        return translated(() -> {
            try (Lease lease = catalog.briefLease()) {
                publish.setCopied(
                        CopiedContent.newBuilder().setId(lease.nextId()).setSource(((OpenObject) source).content()));
                Published published = lease.submit(Command.newBuilder().setPublishObject(publish), Published.parser());
                return Records.info(publish, from.size(), from.partCount(), published);
            }
        });
    }

    @Override
    public ObjectInfo patch(
            Bucket bucket, ObjectHandle current, long offset, Payload payload, AttributeChanges changes) {
        ObjectInfo old = current.info();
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
                        .setSize(Math.max(old.size(), offset + payload.length()))
                        .setEtag(payload.etag())
                        .setStorageClass(old.storageClass())
                        .putAllAttributes(changes.applyTo(old.attributes()))
                        .putAllAttributes(payload.attributes())
                        .setModifiedMillis(published.getModifiedMillis())
                        .setRevision(published.getRevision()));
    }

    @Override
    public void update(Bucket bucket, String key, String versionId, AttributeChanges changes) {
        var update = UpdateObject.newBuilder()
                .setBucket(Records.name(bucket))
                .setKey(key)
                .setEdit(Records.edit(changes));
        translated(() -> catalog.submit(Command.newBuilder().setUpdateObject(update), Nothing.parser()));
    }

    @Override
    public List<Deleted> delete(Bucket bucket, List<Deletion> deletions) {
        var delete = DeleteObjects.newBuilder().setBucket(Records.name(bucket));
        deletions.stream()
                .filter(deletion -> namesNullVersion(deletion.versionId()))
                .forEach(deletion -> delete.addKeys(deletion.key()));
        translated(() -> catalog.submit(Command.newBuilder().setDeleteObjects(delete), Nothing.parser()));
        return deletions.stream()
                .map(deletion ->
                        new Deleted(Objects.requireNonNullElse(deletion.versionId(), ObjectInfo.NULL_VERSION), false))
                .toList();
    }

    @Override
    public Page<ObjectInfo> list(Bucket bucket, ListQuery query) {
        KeyPage page = translated(() ->
                catalog.query(Query.newBuilder().setListObjects(Records.listing(bucket, query)), KeyPage.parser()));
        return Records.page(page, page.getObjectsList().stream().map(record -> Records.info(record.getKey(), record)));
    }

    @Override
    public Page<ObjectVersion> listVersions(Bucket bucket, ListQuery query, @Nullable String afterVersionId) {
        Page<ObjectInfo> latest = list(bucket, query);
        return new Page<>(
                latest.entries().stream()
                        .map(info -> new ObjectVersion(info, true))
                        .toList(),
                latest.commonPrefixes(),
                latest.truncated());
    }
}
