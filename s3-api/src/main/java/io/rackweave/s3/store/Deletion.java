package io.rackweave.s3.store;

import org.jspecify.annotations.Nullable;

/**
 * What to delete: one version, or with a null version id whatever a plain DELETE of the key means.
 *
 * @param condition on the version named, or else on the latest
 * @param bypassGovernance whether a retention in governance mode gives way
 */
public record Deletion(String key, @Nullable String versionId, DeleteCondition condition, boolean bypassGovernance) {}
