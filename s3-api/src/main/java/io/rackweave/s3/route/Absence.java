package io.rackweave.s3.route;

import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.store.ObjectInfo;
import org.jspecify.annotations.Nullable;

/** The answer to a request for an object that is not there, or is a delete marker. */
final class Absence {
    private static final String MARKER_HEADER = "x-amz-delete-marker";

    private Absence() {}

    static S3Exception of(String key, @Nullable String versionId, @Nullable ObjectInfo marker) {
        var missing = versionId == null ? S3Error.NO_SUCH_KEY : S3Error.NO_SUCH_VERSION;
        if (marker == null) return missing.exception().detail("Key", key).header(MARKER_HEADER, "false");
        var error = versionId == null
                ? missing.exception().detail("Key", key)
                : S3Error.METHOD_NOT_ALLOWED
                        .exception("This version is a delete marker, which can only be deleted.")
                        .header("Allow", "DELETE")
                        .header("Last-Modified", Dates.http(marker.modified()));
        return error.header(MARKER_HEADER, "true").header("x-amz-version-id", marker.versionId());
    }
}
