package io.rackweave.s3.auth;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.acl.Permission;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.Upload;
import org.jspecify.annotations.Nullable;

/**
 * One thing that a request wants to do.
 *
 * @param bucket null if the action is on the service or creates the bucket
 * @param key empty if the action is not on an object
 */
public record Access(
        Action action,
        @Nullable Bucket bucket,
        String key,
        @Nullable String versionId,
        Subject subject) {
    /** What is known of the thing acted on. */
    public sealed interface Subject {}

    /** The bucket itself, or a key whose present object does not matter. */
    record Name() implements Subject {}

    record Found(ObjectInfo object) implements Subject {}

    /** The action needs an object, and there is none. */
    record Missing() implements Subject {}

    record Started(@Nullable String initiator) implements Subject {}

    public Access(Action action, @Nullable Bucket bucket, String key) {
        this(action, bucket, key, null, new Name());
    }

    /** An action on the object that was looked up. */
    public static Access to(Action action, Lookup lookup, String key, @Nullable String versionId) {
        var access = new Access(action, lookup.bucket(), key).version(versionId);
        if (action == Action.PUT_OBJECT || action == Action.DELETE_OBJECT) return access;
        var object = lookup.object();
        return access.on(object == null || object.info().deleteMarker() ? new Missing() : new Found(object.info()));
    }

    public Access version(@Nullable String id) {
        return new Access(action, bucket, key, id, subject);
    }

    /** An action on an upload, of which the user who started it may see the parts, and abort it. */
    public Access on(Upload upload) {
        return on(new Started(upload.attributes().get(Owners.INITIATOR)));
    }

    private Access on(Subject other) {
        return new Access(action, bucket, key, versionId, other);
    }

    /** Several actions have another name in policies when the request names a version. */
    String iamAction() {
        String name = action.iamName();
        if (versionId == null) return name;
        return switch (action) {
            case GET_OBJECT,
                    DELETE_OBJECT,
                    GET_OBJECT_ACL,
                    PUT_OBJECT_ACL,
                    GET_OBJECT_TAGGING,
                    PUT_OBJECT_TAGGING,
                    DELETE_OBJECT_TAGGING -> name.replace("Object", "ObjectVersion");
            default -> name;
        };
    }

    /** What a grant on the object must give, or null if the object's ACL has no say. */
    @Nullable
    Permission onObject() {
        return switch (action) {
            case GET_OBJECT -> Permission.READ;
            case GET_OBJECT_ACL -> Permission.READ_ACP;
            case PUT_OBJECT_ACL -> Permission.WRITE_ACP;
            default -> null;
        };
    }

    /** What a grant on the bucket must give, or null if the bucket's ACL has no say. */
    @Nullable
    Permission onBucket() {
        return switch (action) {
            case LIST_BUCKET, LIST_BUCKET_VERSIONS, LIST_BUCKET_MULTIPART_UPLOADS -> Permission.READ;
            case PUT_OBJECT -> Permission.WRITE;
            case DELETE_OBJECT -> versionId == null ? Permission.WRITE : null;
            // Without an object these come with the write that makes one.
            case PUT_OBJECT_ACL, PUT_OBJECT_TAGGING -> subject instanceof Name ? Permission.WRITE : null;
            case GET_BUCKET_ACL -> Permission.READ_ACP;
            case PUT_BUCKET_ACL -> Permission.WRITE_ACP;
            default -> null;
        };
    }
}
