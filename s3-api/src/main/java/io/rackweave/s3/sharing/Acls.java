package io.rackweave.s3.sharing;

import io.rackweave.s3.acl.Acl;
import io.rackweave.s3.acl.AclReader;
import io.rackweave.s3.acl.ObjectOwnership;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.acl.PublicAccessBlock;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.XmlElement;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectStore;

/** Reads and replaces the ACLs of buckets and objects. */
public record Acls(BucketStore buckets, ObjectStore objects) {
    public S3Response getOfBucket(Call call) {
        return S3Response.xml(Acl.of(call.bucket()).toXml());
    }

    public S3Response putOfBucket(Call call) {
        buckets.update(call.bucket(), asked(call, Owners.of(call.bucket())).replacing(null));
        return S3Response.ok();
    }

    public S3Response getOfObject(Call call) {
        ObjectInfo info = call.object().info();
        return S3Response.xml(Acl.of(call.bucket(), info.attributes()).toXml()).version(info.versionId());
    }

    public S3Response putOfObject(Call call) {
        ObjectInfo info = call.object().info();
        Acl acl = asked(call, Owners.of(call.bucket(), info.attributes()));
        // By revision, or the ACL could land on another user's object that has just taken the key.
        objects.update(call.bucket(), call.key(), info.versionId(), acl.replacing(info.revision()));
        return S3Response.ok().version(info.versionId());
    }

    private static Acl asked(Call call, String owner) {
        if (ObjectOwnership.disablesAcls(call.bucket())) throw S3Error.ACCESS_CONTROL_LIST_NOT_SUPPORTED.exception();
        var reader = new AclReader(call.users(), owner, Owners.of(call.bucket()));
        Acl acl = reader.fromHeaders(call.request());
        XmlElement document = call.body().optionalDocument("AccessControlPolicy");
        if (acl != null && document != null)
            throw S3Error.INVALID_REQUEST.exception("Give the ACL in headers or in the body, not both.");
        if (document != null) acl = reader.fromXml(document);
        if (acl == null) throw S3Error.MALFORMED_ACL.exception("Give an ACL, in headers or in the body.");
        PublicAccessBlock.BLOCK_PUBLIC_ACLS.refuse(call.bucket(), acl.isPublic());
        return acl;
    }
}
