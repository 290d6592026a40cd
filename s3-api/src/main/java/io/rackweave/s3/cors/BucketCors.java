package io.rackweave.s3.cors;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.s3.protocol.Query;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.protocol.XmlParser;
import io.rackweave.s3.protocol.XmlWriter;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import java.util.List;
import java.util.stream.Collectors;

/** Reads, replaces and removes a bucket's CORS rules, which one attribute holds a line each. */
public record BucketCors(BucketStore buckets) {
    private static final String ATTRIBUTE = "cors";
    private static final String ROOT = "CORSConfiguration";
    private static final int MAX_RULES = 100;
    private static final int MAX_BYTES = 64 << 10;

    static List<CorsRule> rulesOf(Bucket bucket) {
        return bucket.attributes()
                .getOrDefault(ATTRIBUTE, "")
                .lines()
                .map(line -> new CorsRule(Query.parse(line)))
                .toList();
    }

    static boolean hasRules(Bucket bucket) {
        return bucket.attributes().containsKey(ATTRIBUTE);
    }

    public S3Response get(Call call) {
        if (!hasRules(call.bucket()))
            throw S3Error.NO_SUCH_CORS_CONFIGURATION
                    .exception()
                    .detail("BucketName", call.bucket().name());
        var xml = XmlWriter.document(ROOT);
        rulesOf(call.bucket()).forEach(rule -> rule.addTo(xml));
        return S3Response.xml(xml);
    }

    public S3Response put(Call call) {
        String text = call.body().text(MAX_BYTES, S3Error.MALFORMED_XML);
        List<XmlElement> rules = XmlParser.parse(text.getBytes(UTF_8), ROOT).all("CORSRule");
        if (rules.isEmpty() || rules.size() > MAX_RULES)
            throw S3Error.MALFORMED_XML.exception(ROOT + " has 1 to " + MAX_RULES + " rules.");
        String stored = rules.stream().map(rule -> CorsRule.of(rule).encoded()).collect(Collectors.joining("\n"));
        buckets.update(call.bucket(), AttributeChanges.putting(ATTRIBUTE, stored));
        return S3Response.ok();
    }

    public S3Response delete(Call call) {
        buckets.update(call.bucket(), AttributeChanges.removing(ATTRIBUTE));
        return S3Response.noContent();
    }
}
