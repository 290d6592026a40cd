package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.BucketUsage;
import io.rackweave.metadata.proto.Refusal;

/** What a bucket holds, and its quota. */
record Usage(Rows rows, BucketRecord bucket) {
    private static final String MAX_BYTES = "quota-bytes";
    private static final String MAX_OBJECTS = "quota-objects";

    BucketUsage get() {
        BucketUsage usage = rows.get(Table.USAGE, key());
        return usage == null ? BucketUsage.getDefaultInstance() : usage;
    }

    /** Refuses growth past the quota. What does not grow is let through, so that a full bucket can be shrunk. */
    void requireRoom(long bytes, long objects) {
        String maxBytes = bucket.getAttributesMap().get(MAX_BYTES);
        if (maxBytes != null && bytes > 0) {
            Refused.unless(get().getBytes() + bytes <= Long.parseLong(maxBytes), Refusal.QUOTA_EXCEEDED);
        }
        String maxObjects = bucket.getAttributesMap().get(MAX_OBJECTS);
        if (maxObjects != null && objects > 0) {
            Refused.unless(get().getObjects() + objects <= Long.parseLong(maxObjects), Refusal.QUOTA_EXCEEDED);
        }
    }

    void add(long bytes, long objects) {
        if (bytes == 0 && objects == 0) {
            return;
        }
        BucketUsage old = get();
        BucketUsage usage = BucketUsage.newBuilder()
                .setBytes(old.getBytes() + bytes)
                .setObjects(old.getObjects() + objects)
                .build();
        if (usage.equals(BucketUsage.getDefaultInstance())) {
            rows.delete(key());
        } else {
            rows.put(key(), usage);
        }
    }

    private Key key() {
        return Table.USAGE.key(bucket.getId());
    }
}
