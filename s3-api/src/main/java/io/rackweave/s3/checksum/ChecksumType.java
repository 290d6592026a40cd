package io.rackweave.s3.checksum;

import io.rackweave.s3.protocol.S3Error;
import org.jspecify.annotations.Nullable;

/** What a checksum covers: an object's bytes, or the checksums of its parts. */
public enum ChecksumType {
    FULL_OBJECT,
    COMPOSITE;

    public static final String HEADER = "x-amz-checksum-type";

    /** Returns null for null, and refuses a name that S3 does not know. */
    public static @Nullable ChecksumType named(@Nullable String name) {
        if (name == null) return null;
        for (var type : values()) {
            if (type.name().equalsIgnoreCase(name)) return type;
        }
        throw S3Error.INVALID_REQUEST.exception(HEADER + " must be FULL_OBJECT or COMPOSITE.");
    }
}
