package io.rackweave.s3.store;

import java.time.Instant;
import java.util.Map;

/**
 * A multipart upload in progress.
 *
 * @param id of URL-safe characters only, and never used again; the ids of one key sort by start time
 */
public record Upload(String key, String id, Instant started, String storageClass, Map<String, String> attributes) {}
