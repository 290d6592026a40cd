package io.rackweave.s3.auth;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.store.Bucket;

/** The parsed forms of the policies that buckets hold as text. The text is the key, so no entry is ever stale. */
public final class BucketPolicies {
    public static final String ATTRIBUTE = "policy";
    /** Present if the bucket's owner agreed that the policy may lock it out. */
    public static final String BINDS_OWNER = "policy-binds-owner";

    private static final int MAX_CACHED_CHARACTERS = 1 << 20;

    private final Cache<String, Policy> parsed = Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(MAX_CACHED_CHARACTERS)
            .<String, Policy>weigher((text, _) -> text.length())
            .build();

    public Policy of(Bucket bucket) {
        String text = bucket.attributes().get(ATTRIBUTE);
        return text == null ? Policy.EMPTY : parsed.get(text, json -> Policy.ofBucket(bucket.name(), json));
    }
}
