package io.rackweave.s3.auth;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.acl.Acl;
import io.rackweave.s3.acl.ObjectOwnership;
import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.acl.Permission;
import io.rackweave.s3.acl.PublicAccessBlock;
import io.rackweave.s3.policy.Effect;
import io.rackweave.s3.policy.Policy;
import io.rackweave.s3.policy.Question;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ObjectInfo;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The one place that decides what a request's caller may do. A Deny always wins, and what nothing allows is denied. */
public final class Authorizer {
    private final Caller caller;
    private final RequestFacts facts;
    private final BucketPolicies policies;

    public Authorizer(Caller caller, RequestFacts facts, BucketPolicies policies) {
        this.caller = caller;
        this.facts = facts;
        this.policies = policies;
    }

    public void check(Access access) {
        if (access.bucket() != null) requireExpectedOwner(access, access.bucket());
        if (!allows(access)) {
            throw S3Error.ACCESS_DENIED.exception("Access denied: %s may not do %s here."
                    .formatted(requireNonNullElse(caller.user(), "an anonymous caller"), access.iamAction()));
        }
    }

    /** Whether the caller may do this as the bucket's owner or by the operator's leave, rather than by a grant. */
    public boolean actsForOwner(Access access) {
        return isOwner(requireNonNull(access.bucket())) || caller.policy().decide(question(access)) == Effect.ALLOW;
    }

    private void requireExpectedOwner(Access access, Bucket bucket) {
        var request = facts.request();
        boolean isCopySource = (access.action() == Action.GET_OBJECT || access.action() == Action.GET_OBJECT_TAGGING)
                && request.method().equals(HttpMethod.PUT);
        String expected =
                request.header(isCopySource ? "x-amz-source-expected-bucket-owner" : "x-amz-expected-bucket-owner");
        if (expected != null && !expected.equals(Owners.of(bucket))) {
            throw S3Error.ACCESS_DENIED.exception("The bucket's owner is not the one expected.");
        }
    }

    private boolean allows(Access access) {
        Bucket bucket = access.bucket();
        if (bucket != null
                && access.action() == Action.DELETE_OBJECT
                && access.key().isEmpty()) {
            return mightDeleteSomeKey(access, bucket);
        }
        Question question = question(access);
        Effect ofUser = caller.policy().decide(question);
        if (ofUser == Effect.DENY) return false;
        if (bucket == null) return caller.user() != null;
        Effect ofBucket = policies.of(bucket).decide(question);
        if (ofBucket == Effect.DENY) return mayAlwaysMendPolicy(access, bucket);
        // Only those who could list a key may learn that it is missing.
        if (access.subject() instanceof Access.Missing)
            return allows(new Access(Action.LIST_BUCKET, bucket, access.key()));
        if (ofUser == Effect.ALLOW) return true;
        boolean byBucket = isOwner(bucket) || (ofBucket == Effect.ALLOW && !isRestricted(bucket));
        Permission onObject = access.onObject();
        if (onObject != null && access.subject() instanceof Access.Found(ObjectInfo object)) {
            return allowsOnObject(bucket, object, onObject, byBucket);
        }
        if (access.subject() instanceof Access.Started(String initiator)
                && initiator != null
                && initiator.equals(caller.user())) {
            return true;
        }
        return byBucket || isGranted(bucket, Acl.of(bucket), access.onBucket());
    }

    private boolean allowsOnObject(Bucket bucket, ObjectInfo object, Permission wanted, boolean byBucket) {
        String owner = Owners.of(bucket, object.attributes());
        if (owner.equals(caller.user())) return true;
        // An ownership control that leaves objects to their writers shuts the bucket's owner and policy out of them.
        boolean bucketHasSay =
                owner.equals(Owners.of(bucket)) || (wanted == Permission.READ && ObjectOwnership.of(bucket) == null);
        return (byBucket && bucketHasSay) || isGranted(bucket, Acl.of(bucket, object.attributes()), wanted);
    }

    /** A batch's keys are decided one by one. This only spares a stranger's list from being read. */
    private boolean mightDeleteSomeKey(Access access, Bucket bucket) {
        Policy shared = isRestricted(bucket) ? Policy.EMPTY : policies.of(bucket);
        return isOwner(bucket)
                || isGranted(bucket, Acl.of(bucket), access.onBucket())
                || Stream.of(access, access.version(ObjectInfo.NULL_VERSION))
                        .map(Access::iamAction)
                        .anyMatch(action -> caller.policy().mightAllow(caller.user(), action)
                                || shared.mightAllow(caller.user(), action));
    }

    /** Otherwise one careless Deny would lock a bucket for good. */
    private boolean mayAlwaysMendPolicy(Access access, Bucket bucket) {
        return switch (access.action()) {
            case GET_BUCKET_POLICY, PUT_BUCKET_POLICY, DELETE_BUCKET_POLICY ->
                bucket.attributes().containsKey(BucketPolicies.BINDS_OWNER) ? isRoot() : isOwner(bucket);
            default -> false;
        };
    }

    private boolean isGranted(Bucket bucket, Acl acl, @Nullable Permission wanted) {
        return wanted != null && acl.allows(caller.user(), wanted, PublicAccessBlock.IGNORE_PUBLIC_ACLS.isOn(bucket));
    }

    private boolean isRestricted(Bucket bucket) {
        return PublicAccessBlock.RESTRICT_PUBLIC_BUCKETS.isOn(bucket)
                && policies.of(bucket).isPublic();
    }

    private boolean isOwner(Bucket bucket) {
        return isRoot() || Owners.of(bucket).equals(caller.user());
    }

    private boolean isRoot() {
        return Owners.ROOT.equals(caller.user());
    }

    private Question question(Access access) {
        String bucket = access.bucket() == null
                ? facts.request().bucket()
                : access.bucket().name();
        boolean onKey = !access.key().isEmpty() && access.action() != Action.LIST_BUCKET;
        String resource = Question.ARN_PREFIX + (bucket.isEmpty() ? "*" : bucket) + (onKey ? "/" + access.key() : "");
        return new Question(caller.user(), access.iamAction(), resource, key -> facts.valuesOf(key, caller, access));
    }
}
