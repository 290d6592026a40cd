package io.rackweave.s3.multipart;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.checksum.ChecksumType;
import io.rackweave.s3.encryption.Encryptions;
import io.rackweave.s3.lifecycle.Expiry;
import io.rackweave.s3.object.NewObjects;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.UploadStore;
import java.util.HashMap;

/** Starts an upload, which holds the metadata, tags and kind of checksum that its object will have. */
public record CreateMultipartUpload(UploadStore uploads) implements Operation {
    @Override
    public S3Response handle(Call call) {
        var plan = ChecksumPlan.of(call.request());
        var encryption = Encryptions.ofNewObject(call);
        var attributes = new HashMap<>(encryption.attributes(call.key()));
        attributes.put(Owners.INITIATOR, call.user());
        if (plan != null) attributes.put(ChecksumPlan.ATTRIBUTE, plan.toAttribute());
        var object = NewObjects.of(call, attributes);
        var key = encryption.key();
        if (key != null) uploads.requireKey(key);
        var upload = uploads.create(call.bucket(), object);
        var response = S3Response.xml(XmlWriter.document("InitiateMultipartUploadResult")
                .add("Bucket", call.bucket().name())
                .add("Key", call.key())
                .add("UploadId", upload.id()));
        Expiry.addAbort(response, call.bucket(), upload);
        encryption.describe(response);
        if (plan == null) return response;
        return response.header(ChecksumPlan.ALGORITHM_HEADER, plan.algorithm())
                .header(ChecksumType.HEADER, plan.type());
    }
}
