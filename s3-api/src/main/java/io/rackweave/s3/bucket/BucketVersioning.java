package io.rackweave.s3.bucket;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.Versioning;

/** Reads and sets a bucket's versioning. An answer without a status means that it has never been set. */
public record BucketVersioning(BucketStore buckets) {
    private static final String ROOT = "VersioningConfiguration";

    public S3Response get(Call call) {
        return S3Response.xml(XmlWriter.document(ROOT)
                .add("Status", call.bucket().attributes().get(Versioning.ATTRIBUTE)));
    }

    public S3Response put(Call call) {
        var document = call.body().document(ROOT).allowOnly("Status", "MfaDelete");
        var mfa = document.find("MfaDelete");
        if (mfa != null && mfa.oneOf("Enabled", "Disabled").equals("Enabled")) {
            throw S3Error.NOT_IMPLEMENTED.exception("MFA delete is not implemented.");
        }
        String status = document.require("Status").oneOf("Enabled", "Suspended");
        buckets.update(call.bucket(), AttributeChanges.putting(Versioning.ATTRIBUTE, status));
        return S3Response.ok();
    }
}
