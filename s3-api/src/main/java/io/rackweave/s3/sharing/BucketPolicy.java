package io.rackweave.s3.sharing;

import io.rackweave.s3.acl.Acl;
import io.rackweave.s3.acl.PublicAccessBlock;
import io.rackweave.s3.auth.BucketPolicies;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** Reads, replaces and removes a bucket's policy, which is stored and returned exactly as it was written. */
public record BucketPolicy(BucketStore buckets) {
    public S3Response get(Call call) {
        String text = call.bucket().attributes().get(BucketPolicies.ATTRIBUTE);
        if (text == null)
            throw S3Error.NO_SUCH_BUCKET_POLICY
                    .exception()
                    .detail("BucketName", call.bucket().name());
        return S3Response.json(text);
    }

    public S3Response put(Call call) {
        String text = call.body().text(Policy.MAX_BYTES, S3Error.MALFORMED_POLICY);
        PublicAccessBlock.BLOCK_PUBLIC_POLICY.refuse(
                call.bucket(), Policy.ofBucket(call.bucket().name(), text).isPublic());
        var attributes = new HashMap<>(Map.of(BucketPolicies.ATTRIBUTE, text));
        if ("true".equalsIgnoreCase(call.request().header("x-amz-confirm-remove-self-bucket-access"))) {
            attributes.put(BucketPolicies.BINDS_OWNER, "");
        }
        return replace(call, attributes);
    }

    public S3Response delete(Call call) {
        return replace(call, Map.of());
    }

    private S3Response replace(Call call, Map<String, String> attributes) {
        buckets.update(
                call.bucket(),
                new AttributeChanges(attributes, Set.of(BucketPolicies.ATTRIBUTE, BucketPolicies.BINDS_OWNER), null));
        return S3Response.noContent();
    }

    public S3Response status(Call call) {
        Bucket bucket = call.bucket();
        String text = bucket.attributes().get(BucketPolicies.ATTRIBUTE);
        boolean isPublic = (text != null && Policy.ofBucket(bucket.name(), text).isPublic())
                || (Acl.of(bucket).isPublic() && !PublicAccessBlock.IGNORE_PUBLIC_ACLS.isOn(bucket));
        return S3Response.xml(XmlWriter.document("PolicyStatus").add("IsPublic", isPublic));
    }
}
