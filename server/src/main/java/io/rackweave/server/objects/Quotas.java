package io.rackweave.server.objects;

import static io.rackweave.server.objects.StoreFailures.translated;

import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.BucketUsage;
import io.rackweave.metadata.proto.Query;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.StoreException;
import java.io.IOException;
import java.util.function.LongSupplier;

/** Buckets' quotas. They are attributes, which the catalog enforces as it publishes a write. */
public record Quotas(Catalog catalog) {
    public static final String MAX_BYTES = "quota-bytes";
    public static final String MAX_OBJECTS = "quota-objects";

    /** To write less than this in vain costs less than to ask first. */
    private static final long WORTH_ASKING_BYTES = 1 << 20;

    public BucketUsage usage(BucketName bucket) throws IOException {
        return catalog.query(Query.newBuilder().setBucketUsage(bucket), BucketUsage.parser());
    }

    /**
     * Refuses a large write that cannot fit before its bytes are taken in and fill the disks.
     *
     * @param freed the bytes that the write would replace
     */
    void requireRoom(Bucket bucket, long bytes, LongSupplier freed) {
        String limit = bucket.attributes().get(MAX_BYTES);
        if (limit == null || bytes < WORTH_ASKING_BYTES) {
            return;
        }
        long room = Math.max(
                0,
                Long.parseLong(limit)
                        - translated(() -> usage(Records.name(bucket))).getBytes());
        if (bytes > room && bytes - freed.getAsLong() > room) {
            throw new StoreException(
                    StoreException.Reason.QUOTA_EXCEEDED, "the bucket has room for " + room + " bytes");
        }
    }
}
