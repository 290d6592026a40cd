package io.rackweave.s3.store;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What is known of an object before its bytes.
 *
 * @param storageClass null for the default; one that is not configured fails with {@code UNKNOWN_STORAGE_CLASS} before
 *     any byte is pulled
 */
public record NewObject(String key, @Nullable String storageClass, Map<String, String> attributes) {}
