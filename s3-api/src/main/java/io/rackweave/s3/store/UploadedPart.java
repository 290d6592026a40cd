package io.rackweave.s3.store;

import java.time.Instant;
import java.util.Map;

/**
 * A part of an upload in progress.
 *
 * @param revision differs each time this part number is written
 */
public record UploadedPart(
        int number, long size, String etag, Instant modified, Map<String, String> attributes, long revision) {}
