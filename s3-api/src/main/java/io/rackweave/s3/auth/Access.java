package io.rackweave.s3.auth;

import io.rackweave.s3.store.Bucket;
import org.jspecify.annotations.Nullable;

/**
 * One thing that a request wants to do.
 *
 * @param bucket null if the action is on the service or creates the bucket
 * @param key empty if the action is not on an object
 */
public record Access(Action action, @Nullable Bucket bucket, String key) {}
