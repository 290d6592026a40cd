package io.rackweave.s3.store;

import org.jspecify.annotations.Nullable;

/** A bucket and, if there is one, the object version asked for. The caller closes the handle. */
public record Lookup(Bucket bucket, @Nullable ObjectHandle object) {}
