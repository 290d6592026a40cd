package io.rackweave.s3.bucket;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.auth.Authorizer;
import io.rackweave.s3.lock.BucketObjectLock;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.StoreException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Creates a bucket. As on AWS, its owner may do so again in us-east-1, which changes nothing. */
public record CreateBucket(BucketStore buckets) implements Operation {
    private static final Pattern REGION = Pattern.compile("[\\w.:-]{1,64}");

    @Override
    public S3Response handle(Call call) {
        String name = call.request().bucket();
        if (!Names.isBucketName(name))
            throw S3Error.INVALID_BUCKET_NAME.exception().detail("BucketName", name);
        var attributes = new HashMap<>(Map.of(Authorizer.OWNER, call.user()));
        var configuration = call.body().optionalDocument("CreateBucketConfiguration");
        if (configuration != null) configure(configuration, attributes);
        BucketObjectLock.enableIfAsked(call.request(), attributes);
        try {
            buckets.create(name, attributes);
        } catch (StoreException e) {
            if (e.reason() != StoreException.Reason.BUCKET_EXISTS) throw e;
            if (!call.user().equals(existing(name).attributes().get(Authorizer.OWNER))) throw e;
            if (!attributes.keySet().equals(Set.of(Authorizer.OWNER)))
                throw S3Error.BUCKET_ALREADY_OWNED_BY_YOU.exception();
        }
        return S3Response.ok().header("Location", "/" + name);
    }

    private Bucket existing(String name) {
        try {
            return buckets.get(name);
        } catch (StoreException e) {
            if (e.reason() != StoreException.Reason.NO_SUCH_BUCKET) throw e;
            throw S3Error.CONDITIONAL_REQUEST_CONFLICT.exception("The bucket was deleted meanwhile. Try again.");
        }
    }

    private static void configure(XmlElement configuration, Map<String, String> attributes) {
        if (configuration.find("Bucket") != null || configuration.find("Location") != null) {
            throw S3Error.NOT_IMPLEMENTED.exception("Directory buckets are not implemented.");
        }
        String region = requireNonNullElse(configuration.findText("LocationConstraint"), "")
                .strip();
        if (!region.isEmpty() && !region.equals(Regions.DEFAULT)) {
            if (!REGION.matcher(region).matches())
                throw S3Error.INVALID_ARGUMENT.exception("LocationConstraint is not a region's name.");
            attributes.put(Regions.ATTRIBUTE, region);
        }
        var tags = configuration.find("Tags");
        if (tags != null) Tags.ofXml(tags, Tags.MAX_PER_BUCKET).storeIn(attributes);
    }
}
