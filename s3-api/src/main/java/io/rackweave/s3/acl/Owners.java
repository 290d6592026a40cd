package io.rackweave.s3.acl;

import io.rackweave.s3.store.Bucket;
import java.util.Map;

/** Who owns a bucket, an object or an upload. */
public final class Owners {
    public static final String ROOT = "root";
    /** The attribute that names the owner. */
    public static final String OWNER = "owner";
    /** The attribute of an upload that names the user who started it. */
    public static final String INITIATOR = "initiator";

    private Owners() {}

    public static String of(Bucket bucket) {
        return bucket.attributes().getOrDefault(OWNER, ROOT);
    }

    /** Of the object or upload that has these attributes. */
    public static String of(Bucket bucket, Map<String, String> attributes) {
        return ObjectOwnership.disablesAcls(bucket) ? of(bucket) : attributes.getOrDefault(OWNER, of(bucket));
    }
}
