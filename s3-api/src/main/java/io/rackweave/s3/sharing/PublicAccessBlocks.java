package io.rackweave.s3.sharing;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.acl.PublicAccessBlock;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.BucketStore;
import java.util.StringJoiner;

/** Reads, sets and removes a bucket's public access block. */
public record PublicAccessBlocks(BucketStore buckets) {
    private static final String ROOT = "PublicAccessBlockConfiguration";

    public S3Response get(Call call) {
        if (!call.bucket().attributes().containsKey(PublicAccessBlock.ATTRIBUTE))
            throw S3Error.NO_SUCH_PUBLIC_ACCESS_BLOCK.exception();
        var xml = XmlWriter.document(ROOT);
        for (var setting : PublicAccessBlock.values()) xml.add(setting.element(), setting.isOn(call.bucket()));
        return S3Response.xml(xml);
    }

    public S3Response put(Call call) {
        XmlElement document = call.body().document(ROOT);
        var on = new StringJoiner(",");
        int understood = 0;
        for (var setting : PublicAccessBlock.values()) {
            String value =
                    requireNonNullElse(document.findText(setting.element()), "").strip();
            if (value.equalsIgnoreCase("true")) on.add(setting.element());
            if (value.equalsIgnoreCase("true") || value.equalsIgnoreCase("false")) understood++;
        }
        if (understood != document.children().size()) {
            throw S3Error.MALFORMED_XML.exception(ROOT + " holds only its four settings, each true or false.");
        }
        buckets.update(call.bucket(), AttributeChanges.putting(PublicAccessBlock.ATTRIBUTE, on.toString()));
        return S3Response.ok();
    }

    public S3Response delete(Call call) {
        buckets.update(call.bucket(), AttributeChanges.removing(PublicAccessBlock.ATTRIBUTE));
        return S3Response.noContent();
    }
}
