package io.rackweave.s3.bucket;

import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;

/** Names a bucket's region, where no name stands for us-east-1. */
public record GetBucketLocation() implements Operation {
    @Override
    public S3Response handle(Call call) {
        String region = Regions.of(call.bucket());
        return S3Response.xml(
                XmlWriter.document("LocationConstraint").text(region.equals(Regions.DEFAULT) ? "" : region));
    }
}
