package io.rackweave.s3.auth;

import io.rackweave.s3.checksum.Checksum;
import io.rackweave.s3.checksum.ChecksumAlgorithm;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Request;
import io.rackweave.s3.protocol.Utf8;
import java.util.Locale;
import java.util.Set;

/** Some SDKs move {@code x-amz-} headers into the query when they presign. This moves them back. */
final class PresignedHeaders {
    private static final Set<String> OF_THE_SIGNATURE = Set.of(
            "x-amz-algorithm",
            "x-amz-credential",
            "x-amz-date",
            "x-amz-expires",
            "x-amz-signedheaders",
            "x-amz-signature");

    private PresignedHeaders() {}

    static void restore(S3Request request) {
        for (var parameter : request.query().parameters()) {
            String name = parameter.name().toLowerCase(Locale.ROOT);
            if (!name.startsWith("x-amz-") || OF_THE_SIGNATURE.contains(name)) continue;
            if (isChecksumOfNothing(name, parameter.value())) continue;
            try {
                request.headers().set(name, Utf8.toHeaderValue(parameter.value()));
            } catch (IllegalArgumentException e) {
                throw S3Error.INVALID_ARGUMENT.exception(name + " is not a valid header name.");
            }
        }
    }

    /** The JavaScript SDK presigns the checksum of an empty body, since it does not know the real one. */
    private static boolean isChecksumOfNothing(String name, String value) {
        var algorithm = ChecksumAlgorithm.ofHeader(name);
        return algorithm != null
                && Checksum.of(algorithm, algorithm.hash(new byte[0])).value().equals(value);
    }
}
