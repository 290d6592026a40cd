package io.rackweave.s3.object;

import io.rackweave.s3.attributes.Metadata;
import io.rackweave.s3.attributes.Tags;
import io.rackweave.s3.auth.Access;
import io.rackweave.s3.auth.Action;
import io.rackweave.s3.lock.ObjectLocks;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.route.Call;
import io.rackweave.s3.sharing.NewOwnership;
import io.rackweave.s3.store.NewObject;
import java.util.Map;

/** What a request says of the object that it creates. */
public final class NewObjects {
    public static final String STORAGE_CLASS = "x-amz-storage-class";

    /** The attribute that names the multipart upload and the parts that an object came from. */
    public static final String COMPLETION = "completion";

    /** A write that carries one of these headers also does what another operation would. */
    private static final Map<String, Action> FURTHER_PERMISSIONS = Map.of(
            "x-amz-tagging", Action.PUT_OBJECT_TAGGING,
            "x-amz-object-lock-mode", Action.PUT_OBJECT_RETENTION,
            "x-amz-object-lock-legal-hold", Action.PUT_OBJECT_LEGAL_HOLD);

    private NewObjects() {}

    /** With metadata and tags from the request's headers, and these attributes besides. */
    public static NewObject of(Call call, Map<String, String> more) {
        var attributes = Metadata.of(call.request());
        Tags.ofHeader(call.request()).storeIn(attributes);
        attributes.putAll(more);
        return withOnly(call, attributes);
    }

    /** Adds the owner, the ACL and the locks asked for to the attributes. */
    static NewObject withOnly(Call call, Map<String, String> attributes) {
        requireWholeKey(call);
        NewOwnership.ofObject(call).storeIn(attributes);
        attributes.putAll(authorizedLocks(call));
        return new NewObject(call.key(), call.request().header(STORAGE_CLASS), attributes);
    }

    /** The locks that a write asks for, once its caller is found to be allowed all that its headers do. */
    static Map<String, String> authorizedLocks(Call call) {
        FURTHER_PERMISSIONS.forEach((header, action) -> {
            if (!call.request().headers().get(header, "").isEmpty())
                call.authorize(new Access(action, call.bucket(), call.key()));
        });
        return ObjectLocks.requested(call);
    }

    /** A part that has lost its upload id, or a write aimed at one version, must not replace the object. */
    static void requireWholeKey(Call call) {
        if (call.query().has("partNumber")) throw S3Error.INVALID_ARGUMENT.exception("partNumber needs an uploadId.");
        if (call.query().has("versionId")) throw S3Error.INVALID_ARGUMENT.exception("A write cannot name a version.");
    }
}
