package io.rackweave.s3.sharing;

import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.acl.Acl;
import io.rackweave.s3.acl.AclReader;
import io.rackweave.s3.acl.ObjectOwnership;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.acl.PublicAccessBlock;
import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.Bucket;
import java.util.Map;

/** The owner and the ACL of an object or a bucket that a request creates. */
public final class NewOwnership {
    private NewOwnership() {}

    public static Acl ofObject(Call call) {
        Bucket bucket = call.bucket();
        String bucketOwner = Owners.of(bucket);
        Acl asked = new AclReader(call.users(), ownerOfObject(call), bucketOwner).fromHeaders(call.request());
        if (asked == null) return Acl.privateTo(ownerOfObject(call));
        if (ObjectOwnership.disablesAcls(bucket)) {
            boolean harmless = !asked.reachesBeyond(bucketOwner)
                    && (handsOver(call) || call.request().hasHeader("x-amz-grant-full-control"));
            if (!harmless) throw S3Error.ACCESS_CONTROL_LIST_NOT_SUPPORTED.exception();
            return Acl.privateTo(bucketOwner);
        }
        if (asked.reachesBeyond(bucketOwner)) call.authorize(new Access(Action.PUT_OBJECT_ACL, bucket, call.key()));
        PublicAccessBlock.BLOCK_PUBLIC_ACLS.refuse(bucket, asked.isPublic());
        return asked;
    }

    private static String ownerOfObject(Call call) {
        var ownership = ObjectOwnership.of(call.bucket());
        boolean toBucket = ownership == ObjectOwnership.BUCKET_OWNER_ENFORCED
                || (ownership == ObjectOwnership.BUCKET_OWNER_PREFERRED && handsOver(call))
                || call.actsForOwner();
        return toBucket ? Owners.of(call.bucket()) : call.user();
    }

    private static boolean handsOver(Call call) {
        return AclReader.BUCKET_OWNER_FULL_CONTROL.equals(call.request().header(AclReader.CANNED));
    }

    /** Adds the bucket's ownership control, if the request names one, to its attributes. */
    public static Acl ofBucket(Call call, Map<String, String> attributes) {
        String owner = call.user();
        Acl acl = requireNonNullElse(
                new AclReader(call.users(), owner, owner).fromHeaders(call.request()), Acl.privateTo(owner));
        if (acl.reachesBeyond(owner)) call.authorize(new Access(Action.PUT_BUCKET_ACL, null, ""));
        String named = call.request().header("x-amz-object-ownership");
        if (named != null) {
            call.authorize(new Access(Action.PUT_BUCKET_OWNERSHIP_CONTROLS, null, ""));
            OwnershipControls.requireCompatible(ObjectOwnership.named(named, S3Error.INVALID_ARGUMENT), acl);
            attributes.put(ObjectOwnership.ATTRIBUTE, named);
        }
        return acl;
    }
}
