package io.rackweave.s3.bucket;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;

/** Reads a setting that cannot be set. Clients probe for these, and expect the error that means "none". */
public record GetUnsetSetting(S3Error none) implements Operation {
    @Override
    public S3Response handle(Call call) {
        throw none.exception().detail("BucketName", call.bucket().name());
    }
}
