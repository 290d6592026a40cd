package io.rackweave.s3.bucket;

import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.BucketStore;

/** Deletes an empty bucket. */
public record DeleteBucket(BucketStore buckets) implements Operation {
    @Override
    public S3Response handle(Call call) {
        buckets.delete(call.bucket());
        return S3Response.noContent();
    }
}
