package io.rackweave.s3.acl;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.store.Bucket;
import org.jspecify.annotations.Nullable;

/** A bucket's ownership control: who owns what others write into it. */
public enum ObjectOwnership {
    BUCKET_OWNER_ENFORCED("BucketOwnerEnforced"),
    BUCKET_OWNER_PREFERRED("BucketOwnerPreferred"),
    OBJECT_WRITER("ObjectWriter");

    public static final String ATTRIBUTE = "object-ownership";

    private final String wireName;

    ObjectOwnership(String wireName) {
        this.wireName = wireName;
    }

    public String wireName() {
        return wireName;
    }

    public static ObjectOwnership named(String name, S3Error ifUnknown) {
        for (var ownership : values()) {
            if (ownership.wireName.equals(name)) return ownership;
        }
        throw ifUnknown.exception("Object ownership is BucketOwnerEnforced, BucketOwnerPreferred or ObjectWriter.");
    }

    /** Null if the bucket has no such control. */
    public static @Nullable ObjectOwnership of(Bucket bucket) {
        String name = bucket.attributes().get(ATTRIBUTE);
        return name == null ? null : named(name, S3Error.INTERNAL_ERROR);
    }

    public static boolean disablesAcls(Bucket bucket) {
        return of(bucket) == BUCKET_OWNER_ENFORCED;
    }
}
