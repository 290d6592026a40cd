package io.rackweave.s3.route;

import io.rackweave.s3.protocol.S3Response;

/** One S3 operation. It runs after the caller was authorised, and fails by throwing. */
public interface Operation {
    S3Response handle(Call call);

    /** True for the operations whose clients expect that a 200 may come early, and then turn out to hold an error. */
    default boolean mayBeSlow() {
        return false;
    }
}
