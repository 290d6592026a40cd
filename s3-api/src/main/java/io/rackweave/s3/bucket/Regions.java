package io.rackweave.s3.bucket;

import io.rackweave.s3.store.Bucket;

/** A cluster has no regions. A bucket only remembers the one it was created with, for clients that ask. */
public final class Regions {
    static final String ATTRIBUTE = "region";
    static final String DEFAULT = "us-east-1";

    private Regions() {}

    public static String of(Bucket bucket) {
        return bucket.attributes().getOrDefault(ATTRIBUTE, DEFAULT);
    }
}
