package io.rackweave.s3.bucket;

import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;

/** Answers without a status, which means that versioning has never been enabled. */
public record GetBucketVersioning() implements Operation {
    @Override
    public S3Response handle(Call call) {
        return S3Response.xml(XmlWriter.document("VersioningConfiguration"));
    }
}
