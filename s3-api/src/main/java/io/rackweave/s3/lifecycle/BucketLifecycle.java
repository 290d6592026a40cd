package io.rackweave.s3.lifecycle;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.BucketStore;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads, replaces and removes a bucket's lifecycle rules. */
public record BucketLifecycle(BucketStore buckets) {
    /** It only concerns transitions, but tools wait until they read back what they sent. */
    private static final String MINIMUM_SIZE = "x-amz-transition-default-minimum-object-size";

    private static final List<String> MINIMUM_SIZES = List.of("all_storage_classes_128K", "varies_by_storage_class");

    public S3Response get(Call call) {
        var rules = StoredRules.in(call.bucket());
        if (rules.isEmpty())
            throw S3Error.NO_SUCH_LIFECYCLE_CONFIGURATION
                    .exception()
                    .detail("BucketName", call.bucket().name());
        return S3Response.xml(RulesXml.write(rules))
                .header(MINIMUM_SIZE, call.bucket().attributes().get(MINIMUM_SIZE));
    }

    public S3Response put(Call call) {
        String minimumSize = requireNonNullElse(call.request().header(MINIMUM_SIZE), MINIMUM_SIZES.getFirst());
        if (!MINIMUM_SIZES.contains(minimumSize))
            throw S3Error.INVALID_ARGUMENT.exception(MINIMUM_SIZE + " must be one of " + MINIMUM_SIZES + ".");
        String rules = StoredRules.encode(RulesXml.read(call.body().document(RulesXml.ROOT)));
        buckets.update(
                call.bucket(),
                new AttributeChanges(Map.of(StoredRules.ATTRIBUTE, rules, MINIMUM_SIZE, minimumSize), Set.of(), null));
        return S3Response.ok().header(MINIMUM_SIZE, minimumSize);
    }

    public S3Response delete(Call call) {
        buckets.update(
                call.bucket(), new AttributeChanges(Map.of(), Set.of(StoredRules.ATTRIBUTE, MINIMUM_SIZE), null));
        return S3Response.noContent();
    }
}
