package io.rackweave.s3;

import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import io.rackweave.s3.protocol.S3Request;
import java.util.Locale;

/** Refuses headers that ask for what is not built. Ignoring one would let a client believe its data is protected. */
final class UnbuiltFeatures {
    private UnbuiltFeatures() {}

    static void refuse(S3Request request) {
        for (var header : request.headers()) {
            String name = header.getKey().toLowerCase(Locale.ROOT);
            if (name.startsWith("x-amz-mfa")) throw notImplemented("MFA delete", name);
        }
        if (request.method().equals(HttpMethod.PUT) && request.hasHeader("content-range")) {
            throw notImplemented("PUT of a range", "Content-Range");
        }
    }

    private static S3Exception notImplemented(String feature, String header) {
        return S3Error.NOT_IMPLEMENTED
                .exception(feature + " is not implemented (header " + header + ").")
                .detail("Header", header);
    }
}
