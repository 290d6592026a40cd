package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.BucketRecords;
import io.rackweave.metadata.proto.CreateBucket;
import io.rackweave.metadata.proto.Refusal;
import io.rackweave.metadata.proto.TrashEntry;
import io.rackweave.metadata.proto.UpdateBucket;
import io.rackweave.metadata.raft.Cursor;
import java.util.Map;

/** The buckets. */
record Buckets(Rows rows) {
    private static final int PAGE_BYTES = 512 << 10;

    BucketRecord create(CreateBucket command, Stamp stamp) {
        Key key = Table.BUCKETS.key(command.getName());
        Refused.unless(rows.get(Table.BUCKETS, key) == null, Refusal.BUCKET_EXISTS);
        Locks.requireVersioning(command.getAttributesMap());
        var bucket = BucketRecord.newBuilder()
                .setName(command.getName())
                .setId(rows.nextNumber(Counter.BUCKET))
                .setCreatedMillis(stamp.millis())
                .putAllAttributes(command.getAttributesMap())
                .setRevision(stamp.revision())
                .build();
        rows.put(key, bucket);
        return bucket;
    }

    BucketRecord require(String name) {
        BucketRecord bucket = rows.get(Table.BUCKETS, Table.BUCKETS.key(name));
        if (bucket == null) {
            throw new Refused(Refusal.NO_SUCH_BUCKET);
        }
        return bucket;
    }

    BucketRecord require(BucketName name) {
        BucketRecord bucket = require(name.getName());
        Refused.unless(bucket.getId() == name.getId(), Refusal.NO_SUCH_BUCKET);
        return bucket;
    }

    /** A page is bounded in bytes, since policies and rules can make a bucket's record large. */
    BucketRecords list(String after) {
        var page = BucketRecords.newBuilder();
        try (Cursor cursor =
                rows.scan(Table.BUCKETS.key(after).end(), Table.BUCKETS.key().end())) {
            for (long bytes = 0; bytes < PAGE_BYTES && cursor.valid(); cursor.next()) {
                byte[] value = cursor.value();
                page.addBuckets(Table.BUCKETS.decode(value));
                bytes += value.length;
            }
            return page.setTruncated(cursor.valid()).build();
        }
    }

    void update(UpdateBucket command, Stamp stamp) {
        BucketRecord old = require(command.getBucket());
        Map<String, String> attributes =
                Attributes.edited(old.getAttributesMap(), old.getRevision(), command.getEdit());
        Locks.requireVersioning(attributes);
        rows.put(
                Table.BUCKETS.key(old.getName()),
                old.toBuilder()
                        .clearAttributes()
                        .putAllAttributes(attributes)
                        .setRevision(stamp.revision())
                        .build());
    }

    void delete(BucketName name, Stamp stamp) {
        require(name);
        Refused.unless(rows.keys(Table.OBJECTS.key(name.getId()), 1).isEmpty(), Refusal.BUCKET_NOT_EMPTY);
        Refused.unless(rows.keys(Table.VERSIONS.key(name.getId()), 1).isEmpty(), Refusal.BUCKET_NOT_EMPTY);
        rows.delete(Table.USAGE.key(name.getId()));
        rows.delete(Table.BUCKETS.key(name.getName()));
        new Trash(rows)
                .add(TrashEntry.newBuilder()
                        .setMillis(stamp.millis())
                        .setBucket(name.getId())
                        .build());
    }
}
