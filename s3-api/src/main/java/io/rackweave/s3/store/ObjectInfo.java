package io.rackweave.s3.store;

import java.time.Instant;
import java.util.Map;

/**
 * One version of an object, or a delete marker.
 *
 * @param partCount 0 unless the bytes come from a multipart upload
 * @param revision differs after any change of bytes or attributes, also after a delete and a new write of the key
 */
public record ObjectInfo(
        String key,
        String versionId,
        boolean deleteMarker,
        long size,
        String etag,
        Instant modified,
        String storageClass,
        int partCount,
        Map<String, String> attributes,
        long revision) {
    /** The version id of everything written without versioning. */
    public static final String NULL_VERSION = "null";
}
