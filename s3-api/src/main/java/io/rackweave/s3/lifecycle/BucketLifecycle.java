package io.rackweave.s3.lifecycle;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/** Reads, replaces and removes a bucket's lifecycle rules. */
public record BucketLifecycle(BucketStore buckets, Supplier<Set<String>> storageClasses) {

    private static final String MINIMUM_SIZE = "x-amz-transition-default-minimum-object-size";

    private static final List<String> MINIMUM_SIZES = List.of("all_storage_classes_128K", "varies_by_storage_class");
    private static final long LARGE_ENOUGH_BYTES = 128 << 10;

    /** For a store with no class to move to. */
    public BucketLifecycle(BucketStore buckets) {
        this(buckets, Set::of);
    }

    /** The size from which objects are moved by a rule whose filter names none. */
    static long smallestMoved(Bucket bucket) {
        return MINIMUM_SIZES.getFirst().equals(bucket.attributes().get(MINIMUM_SIZE)) ? LARGE_ENOUGH_BYTES : 0;
    }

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
        List<Rule> parsed = RulesXml.read(call.body().document(RulesXml.ROOT));
        List<String> targets = parsed.stream()
                .flatMap(rule -> rule.transitions().stream())
                .map(Transition::storageClass)
                .toList();
        requireKnown(targets);
        // Small objects are packed in every class that gains by it, so they move too unless the client says otherwise.
        String minimumSize = requireNonNullElse(
                call.request().header(MINIMUM_SIZE),
                targets.isEmpty() ? MINIMUM_SIZES.getFirst() : MINIMUM_SIZES.getLast());
        if (!MINIMUM_SIZES.contains(minimumSize))
            throw S3Error.INVALID_ARGUMENT.exception(MINIMUM_SIZE + " must be one of " + MINIMUM_SIZES + ".");
        String rules = StoredRules.encode(parsed);
        buckets.update(
                call.bucket(),
                new AttributeChanges(Map.of(StoredRules.ATTRIBUTE, rules, MINIMUM_SIZE, minimumSize), Set.of(), null));
        return S3Response.ok().header(MINIMUM_SIZE, minimumSize);
    }

    private void requireKnown(List<String> targets) {
        Set<String> known = targets.isEmpty() ? Set.of() : storageClasses.get();
        for (String target : targets) {
            if (!known.contains(target))
                throw S3Error.INVALID_STORAGE_CLASS.exception(
                        "There is no storage class " + target + ". The storage classes are " + known + ".");
        }
    }

    public S3Response delete(Call call) {
        buckets.update(
                call.bucket(), new AttributeChanges(Map.of(), Set.of(StoredRules.ATTRIBUTE, MINIMUM_SIZE), null));
        return S3Response.noContent();
    }
}
