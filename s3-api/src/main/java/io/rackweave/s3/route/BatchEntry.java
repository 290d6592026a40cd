package io.rackweave.s3.route;

import org.jspecify.annotations.Nullable;

/** What became of one key of a batch. {@code error} is S3's code, or null for a success. */
public record BatchEntry(
        String key, @Nullable String versionId, @Nullable String error) {}
