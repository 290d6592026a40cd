package io.rackweave.s3.object;

import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.ObjectStore;

/** Reads, replaces and removes an object's tags. */
public record ObjectTagging(ObjectStore objects) {
    public S3Response get(Call call) {
        var info = call.object().info();
        return S3Response.xml(Tags.storedIn(info.attributes()).toXml()).version(info.versionId());
    }

    public S3Response put(Call call) {
        var tags = Tags.ofXml(call.body().document("Tagging").require("TagSet"), Tags.MAX_PER_OBJECT);
        return update(call, tags.replacing(), S3Response.ok());
    }

    public S3Response delete(Call call) {
        return update(call, AttributeChanges.removing(Tags.ATTRIBUTE), S3Response.noContent());
    }

    private S3Response update(Call call, AttributeChanges changes, S3Response response) {
        var info = call.object().info();
        // Permission may have depended on this very object's tags.
        var ifUnchanged = new AttributeChanges(changes.put(), changes.remove(), info.revision());
        objects.update(call.bucket(), call.key(), info.versionId(), ifUnchanged);
        return response.version(info.versionId());
    }
}
