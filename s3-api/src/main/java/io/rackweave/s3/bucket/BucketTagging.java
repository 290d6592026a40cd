package io.rackweave.s3.bucket;

import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.BucketStore;

/** Reads, replaces and removes a bucket's tags. */
public record BucketTagging(BucketStore buckets) {
    public S3Response get(Call call) {
        var tags = Tags.storedIn(call.bucket().attributes());
        if (tags.count() == 0) throw S3Error.NO_SUCH_TAG_SET.exception();
        return S3Response.xml(tags.toXml());
    }

    public S3Response put(Call call) {
        var tags = Tags.ofXml(call.body().document("Tagging").require("TagSet"), Tags.MAX_PER_BUCKET);
        buckets.update(call.bucket(), tags.replacing());
        return S3Response.noContent();
    }

    public S3Response delete(Call call) {
        buckets.update(call.bucket(), AttributeChanges.removing(Tags.ATTRIBUTE));
        return S3Response.noContent();
    }
}
