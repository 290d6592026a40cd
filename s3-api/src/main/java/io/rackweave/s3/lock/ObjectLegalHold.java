package io.rackweave.s3.lock;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.LockAttributes;
import io.rackweave.s3.store.ObjectStore;

/** Reads and sets a version's legal hold. */
public record ObjectLegalHold(ObjectStore objects) {
    private static final String ROOT = "LegalHold";

    public S3Response get(Call call) {
        ObjectLocks.requireEnabled(call.bucket());
        String status = call.object().info().attributes().get(LockAttributes.LEGAL_HOLD);
        if (status == null) throw S3Error.NO_SUCH_OBJECT_LOCK.exception();
        return S3Response.xml(XmlWriter.document(ROOT).add("Status", status));
    }

    public S3Response put(Call call) {
        ObjectLocks.requireEnabled(call.bucket());
        String status = call.body().document(ROOT).require("Status").oneOf("ON", "OFF");
        String versionId = call.object().info().versionId();
        objects.update(
                call.bucket(), call.key(), versionId, AttributeChanges.putting(LockAttributes.LEGAL_HOLD, status));
        return S3Response.ok().version(versionId);
    }
}
