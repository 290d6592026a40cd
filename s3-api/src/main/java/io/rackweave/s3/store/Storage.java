package io.rackweave.s3.store;

/**
 * The three parts of a store. Every call may throw {@link StoreException}; all but {@code UNAVAILABLE} leave nothing
 * changed. A call that takes a {@link Bucket} fails with {@code NO_SUCH_BUCKET} if that bucket was deleted, even if its
 * name is in use again. Attributes are opaque to the store, but for {@link Versioning} and {@link LockAttributes}. ETags
 * have no quotes.
 */
public record Storage(BucketStore buckets, ObjectStore objects, UploadStore uploads) {}
