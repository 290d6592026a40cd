package io.rackweave.s3.bucket;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.acl.Acl;
import io.rackweave.s3.acl.ObjectOwnership;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.acl.PublicAccessBlock;
import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
import io.rackweave.s3.lock.BucketObjectLock;
import io.rackweave.s3.protocol.Names;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.route.Operation;
import io.rackweave.s3.sharing.NewOwnership;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.StoreException;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** Creates a bucket. As on AWS, its owner may do so again in us-east-1, which resets only its ACL. */
public record CreateBucket(BucketStore buckets) implements Operation {
    private static final Pattern REGION = Pattern.compile("[\\w.:-]{1,64}");

    @Override
    public S3Response handle(Call call) {
        String name = call.request().bucket();
        if (!Names.isBucketName(name))
            throw S3Error.INVALID_BUCKET_NAME.exception().detail("BucketName", name);
        var attributes = new HashMap<String, String>();
        var acl = NewOwnership.ofBucket(call, attributes);
        var configuration = call.body().optionalDocument("CreateBucketConfiguration");
        if (configuration != null) configure(configuration, attributes);
        BucketObjectLock.enableIfAsked(call.request(), attributes);
        boolean plain = attributes.isEmpty();
        acl.storeIn(attributes);
        try {
            buckets.create(name, attributes);
        } catch (StoreException e) {
            if (e.reason() != StoreException.Reason.BUCKET_EXISTS) throw e;
            var bucket = existing(name);
            if (!call.user().equals(Owners.of(bucket))) throw e;
            if (!plain) throw S3Error.BUCKET_ALREADY_OWNED_BY_YOU.exception();
            if (!acl.equals(Acl.of(bucket))) reset(call, bucket, acl);
        }
        return S3Response.ok().header("Location", "/" + name);
    }

    private void reset(Call call, Bucket bucket, Acl acl) {
        call.authorize(new Access(Action.PUT_BUCKET_ACL, bucket, ""));
        if (ObjectOwnership.disablesAcls(bucket)) throw S3Error.INVALID_BUCKET_ACL_WITH_OBJECT_OWNERSHIP.exception();
        PublicAccessBlock.BLOCK_PUBLIC_ACLS.refuse(bucket, acl.isPublic());
        buckets.update(bucket, acl.replacing(null));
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
