package io.rackweave.s3.sharing;

import io.rackweave.s3.acl.Acl;
import io.rackweave.s3.acl.ObjectOwnership;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.BucketStore;

/** Reads, sets and removes a bucket's ownership control. */
public record OwnershipControls(BucketStore buckets) {
    public S3Response get(Call call) {
        var ownership = ObjectOwnership.of(call.bucket());
        if (ownership == null) throw S3Error.NO_SUCH_OWNERSHIP_CONTROLS.exception();
        return S3Response.xml(
                XmlWriter.document("OwnershipControls").start("Rule").add("ObjectOwnership", ownership.wireName()));
    }

    public S3Response put(Call call) {
        XmlElement named =
                call.body().document("OwnershipControls").require("Rule").require("ObjectOwnership");
        var ownership = ObjectOwnership.named(named.text().strip(), S3Error.MALFORMED_XML);
        requireCompatible(ownership, Acl.of(call.bucket()));
        buckets.update(call.bucket(), AttributeChanges.putting(ObjectOwnership.ATTRIBUTE, ownership.wireName()));
        return S3Response.ok();
    }

    public S3Response delete(Call call) {
        buckets.update(call.bucket(), AttributeChanges.removing(ObjectOwnership.ATTRIBUTE));
        return S3Response.noContent();
    }

    static void requireCompatible(ObjectOwnership ownership, Acl ofBucket) {
        if (ownership == ObjectOwnership.BUCKET_OWNER_ENFORCED && ofBucket.reachesBeyond(ofBucket.owner())) {
            throw S3Error.INVALID_BUCKET_ACL_WITH_OBJECT_OWNERSHIP.exception();
        }
    }
}
