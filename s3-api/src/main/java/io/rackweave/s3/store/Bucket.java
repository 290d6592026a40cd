package io.rackweave.s3.store;

import java.time.Instant;
import java.util.Map;

/**
 * A bucket as it was looked up.
 *
 * @param id never used again, even by a bucket of the same name
 * @param revision changes whenever the attributes do
 */
public record Bucket(long id, String name, Instant created, Map<String, String> attributes, long revision) {}
