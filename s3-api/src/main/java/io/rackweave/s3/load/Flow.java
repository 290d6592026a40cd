package io.rackweave.s3.load;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Request;
import org.jspecify.annotations.Nullable;

/**
 * The requests that wait in one line. Clients often share an address and a key, so requests are also told apart by
 * what they do.
 *
 * @param user empty for an anonymous request
 * @param largeBody keeps small PUTs from waiting behind large ones
 */
public record Flow(String user, String bucket, String operation, boolean largeBody) {
    private static final long LARGE_BODY_BYTES = 1 << 20;

    public static Flow of(@Nullable String user, String operation, S3Request request) {
        // A body in chunks may have any length.
        String length = request.headers().get("content-length");
        boolean large =
                length == null ? request.hasHeader("transfer-encoding") : Numbers.parse(length) > LARGE_BODY_BYTES;
        return new Flow(requireNonNullElse(user, ""), request.bucket(), operation, large);
    }
}
