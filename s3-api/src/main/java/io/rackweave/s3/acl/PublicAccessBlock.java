package io.rackweave.s3.acl;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.store.Bucket;

/** The four switches of a bucket's public access block. One attribute lists those that are on. */
public enum PublicAccessBlock {
    BLOCK_PUBLIC_ACLS("BlockPublicAcls"),
    IGNORE_PUBLIC_ACLS("IgnorePublicAcls"),
    BLOCK_PUBLIC_POLICY("BlockPublicPolicy"),
    RESTRICT_PUBLIC_BUCKETS("RestrictPublicBuckets");

    public static final String ATTRIBUTE = "public-access-block";

    private final String element;

    PublicAccessBlock(String element) {
        this.element = element;
    }

    public String element() {
        return element;
    }

    public boolean isOn(Bucket bucket) {
        return bucket.attributes().getOrDefault(ATTRIBUTE, "").contains(element);
    }

    /** Fails if this switch is on and the request would make something public. */
    public void refuse(Bucket bucket, boolean makesPublic) {
        if (makesPublic && isOn(bucket))
            throw S3Error.ACCESS_DENIED.exception("The bucket's " + element + " setting forbids this.");
    }
}
