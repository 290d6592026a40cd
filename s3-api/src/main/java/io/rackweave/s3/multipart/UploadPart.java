package io.rackweave.s3.multipart;

import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.protocol.Numbers;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.UploadStore;

/** Writes one part. */
public record UploadPart(UploadStore uploads) implements Operation {
    @Override
    public S3Response handle(Call call) {
        int number = Numbers.partNumber(call.query().getOrEmpty("partNumber"));
        var upload = Uploads.named(call, uploads);
        var plan = ChecksumPlan.of(upload);
        var payload = call.body().payload(ChecksumPlan.partAlgorithm(upload));
        if (plan != null && payload.algorithm() != plan.algorithm()) {
            throw S3Error.INVALID_REQUEST.exception("The upload was created with " + plan.algorithm()
                    + ", but this part has " + payload.algorithm() + ".");
        }
        var encryption = Encryptions.ofPart(call.request(), upload);
        var part = uploads.putPart(call.bucket(), upload, number, encryption.protect(payload, call.key()));
        var response = encryption.describe(S3Response.ok()).etag(part.etag());
        if (plan == null && !payload.isChecksumClaimed()) return response;
        var checksum = payload.checksum();
        return response.header(checksum.algorithm().header(), checksum.value());
    }
}
