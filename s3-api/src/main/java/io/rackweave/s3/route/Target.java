package io.rackweave.s3.route;

import io.rackweave.s3.protocol.S3Request;

/** What a request's path names. */
public enum Target {
    SERVICE,
    BUCKET,
    OBJECT;

    static Target of(S3Request request) {
        if (request.bucket().isEmpty()) return SERVICE;
        return request.key().isEmpty() ? BUCKET : OBJECT;
    }
}
