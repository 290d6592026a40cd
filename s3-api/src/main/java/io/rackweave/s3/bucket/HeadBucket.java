package io.rackweave.s3.bucket;

import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;

/** Says that a bucket exists. */
public record HeadBucket() implements Operation {
    @Override
    public S3Response handle(Call call) {
        return S3Response.ok().header("x-amz-bucket-region", Regions.of(call.bucket()));
    }
}
