package io.rackweave.server.objects;

import io.rackweave.metadata.proto.AttributeEdit;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.Condition;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.ObjectRecordOrBuilder;
import io.rackweave.metadata.proto.PublishObject;
import io.rackweave.metadata.proto.PublishObjectOrBuilder;
import io.rackweave.metadata.proto.Published;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectVersion;
import io.rackweave.s3.store.Page;
import io.rackweave.s3.store.WriteCondition;
import java.time.Instant;
import java.util.stream.Stream;

/** Between the S3 layer's values and the catalog's records. */
final class Records {
    private Records() {}

    static BucketName name(Bucket bucket) {
        return BucketName.newBuilder().setName(bucket.name()).setId(bucket.id()).build();
    }

    static Bucket bucket(BucketRecord record) {
        return new Bucket(
                record.getId(),
                record.getName(),
                Instant.ofEpochMilli(record.getCreatedMillis()),
                record.getAttributesMap(),
                record.getRevision());
    }

    static ObjectInfo info(String key, ObjectRecordOrBuilder record) {
        return new ObjectInfo(
                key,
                VersionIds.text(record.getVersion()),
                record.getDeleteMarker(),
                record.getSize(),
                record.getEtag(),
                Instant.ofEpochMilli(record.getModifiedMillis()),
                record.getStorageClass(),
                record.getPartCount(),
                record.getAttributesMap(),
                record.getRevision());
    }

    static ObjectVersion version(ObjectRecord listed) {
        return new ObjectVersion(
                info(listed.getKey(), listed),
                listed.hasNoncurrentMillis() ? Instant.ofEpochMilli(listed.getNoncurrentMillis()) : null);
    }

    /** The object that a command has just published. */
    static ObjectInfo info(PublishObjectOrBuilder command, long size, int partCount, Published published) {
        return info(
                command.getKey(),
                ObjectRecord.newBuilder()
                        .setSize(size)
                        .setPartCount(partCount)
                        .setVersion(published.getVersion())
                        .setEtag(command.getEtag())
                        .setStorageClass(command.getStorageClass())
                        .putAllAttributes(command.getAttributesMap())
                        .setModifiedMillis(published.getModifiedMillis())
                        .setRevision(published.getRevision()));
    }

    static PublishObject.Builder publishing(Bucket bucket, String key, String storageClass, WriteCondition condition) {
        var command =
                PublishObject.newBuilder().setBucket(name(bucket)).setKey(key).setStorageClass(storageClass);
        return condition instanceof WriteCondition.Always ? command : command.setCondition(condition(condition));
    }

    private static Condition.Builder condition(WriteCondition condition) {
        var record = Condition.newBuilder();
        return switch (condition) {
            case WriteCondition.Always _ -> record;
            case WriteCondition.IfAbsent _ -> record.setKind(Condition.Kind.IF_ABSENT);
            case WriteCondition.IfPresent _ -> record.setKind(Condition.Kind.IF_PRESENT);
            case WriteCondition.IfNoneMatch(String etag) ->
                record.setKind(Condition.Kind.IF_NONE_MATCH).setEtag(etag);
            case WriteCondition.IfMatch(String etag) ->
                record.setKind(Condition.Kind.IF_MATCH).setEtag(etag);
            case WriteCondition.IfUnchanged(long revision, WriteCondition also) ->
                condition(also).setIfRevision(revision);
        };
    }

    static AttributeEdit.Builder edit(AttributeChanges changes) {
        var edit = AttributeEdit.newBuilder().putAllPut(changes.put()).addAllRemove(changes.remove());
        Long revision = changes.ifRevision();
        return revision == null ? edit : edit.setIfRevision(revision);
    }

    static ListKeys.Builder listing(Bucket bucket, ListQuery query) {
        return ListKeys.newBuilder()
                .setBucket(name(bucket))
                .setPrefix(query.prefix())
                .setDelimiter(query.delimiter())
                .setAfter(query.after())
                .setLimit(query.limit());
    }

    static <T> Page<T> page(KeyPage page, Stream<T> entries) {
        return new Page<>(entries.toList(), page.getCommonPrefixesList(), page.getTruncated());
    }
}
