package io.rackweave.s3.encryption;

import static java.util.Objects.requireNonNullElse;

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
import org.jspecify.annotations.Nullable;

/** Reads, replaces and removes a bucket's default encryption. */
public record BucketEncryption(BucketStore buckets) {
    private static final String ROOT = "ServerSideEncryptionConfiguration";
    private static final String DEFAULT = "default-encryption";
    private static final String BUCKET_KEY = "bucket-key";
    private static final String BLOCKED = "blocked-encryption";
    private static final Set<String> ATTRIBUTES = Set.of(DEFAULT, BUCKET_KEY, BLOCKED);
    private static final String SSE_C = "SSE-C";

    static @Nullable ServerKey defaultOf(Bucket bucket) {
        String stored = bucket.attributes().get(DEFAULT);
        return stored == null ? null : ServerKey.ofAttribute(stored);
    }

    static boolean blocksCustomerKeys(Bucket bucket) {
        return SSE_C.equals(bucket.attributes().get(BLOCKED));
    }

    public S3Response get(Call call) {
        var key = defaultOf(call.bucket());
        String blocked = call.bucket().attributes().get(BLOCKED);
        if (key == null && blocked == null) throw S3Error.NO_SUCH_ENCRYPTION_CONFIGURATION.exception();
        var xml = XmlWriter.document(ROOT).start("Rule");
        if (key != null) {
            xml.start("ApplyServerSideEncryptionByDefault")
                    .add("SSEAlgorithm", key.algorithm())
                    .add("KMSMasterKeyID", key.kmsId())
                    .end();
        }
        xml.add("BucketKeyEnabled", call.bucket().attributes().get(BUCKET_KEY));
        if (blocked != null)
            xml.start("BlockedEncryptionTypes").add("EncryptionType", blocked).end();
        return S3Response.xml(xml);
    }

    /** As on AWS, a key's name is not looked up until an object is written. */
    public S3Response put(Call call) {
        var rule = call.body().document(ROOT).require("Rule");
        var attributes = new HashMap<String, String>();
        var byDefault = rule.find("ApplyServerSideEncryptionByDefault");
        if (byDefault != null) {
            String kmsId =
                    requireNonNullElse(byDefault.findText("KMSMasterKeyID"), "").strip();
            var key = ServerKey.of(
                    byDefault.require("SSEAlgorithm").text().strip(), kmsId.isEmpty() ? null : kmsId, null);
            attributes.put(DEFAULT, key.toAttribute());
        }
        var blocked = rule.find("BlockedEncryptionTypes");
        if (blocked != null)
            attributes.put(BLOCKED, blocked.require("EncryptionType").oneOf(SSE_C, "NONE"));
        if (attributes.isEmpty())
            throw S3Error.MALFORMED_XML.exception("Rule lacks ApplyServerSideEncryptionByDefault.");
        var bucketKey = rule.find("BucketKeyEnabled");
        if (bucketKey != null) attributes.put(BUCKET_KEY, bucketKey.oneOf("true", "false"));
        buckets.update(call.bucket(), new AttributeChanges(attributes, ATTRIBUTES, null));
        return S3Response.ok();
    }

    public S3Response delete(Call call) {
        buckets.update(call.bucket(), new AttributeChanges(Map.of(), ATTRIBUTES, null));
        return S3Response.noContent();
    }
}
