package io.rackweave.s3.store;

import org.jspecify.annotations.Nullable;

/** What to delete: one version, or with a null version id whatever a plain DELETE of the key means. */
public record Deletion(String key, @Nullable String versionId) {}
