package io.rackweave.s3.multipart;

import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.UploadStore;

/** Ends an upload and drops its parts. */
public record AbortMultipartUpload(UploadStore uploads) implements Operation {
    @Override
    public S3Response handle(Call call) {
        uploads.abort(call.bucket(), Uploads.named(call, uploads));
        return S3Response.noContent();
    }
}
