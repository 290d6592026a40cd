package io.rackweave.s3.route;

import io.rackweave.s3.protocol.S3Response;

/** One S3 operation. It runs after the caller was authorised, and fails by throwing. */
public interface Operation {
    S3Response handle(Call call);
}
