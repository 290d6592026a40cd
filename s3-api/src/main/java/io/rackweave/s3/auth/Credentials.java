package io.rackweave.s3.auth;

import io.rackweave.s3.acl.UserDirectory;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.S3Exception;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Finds access keys and users. It is asked on every request, on a thread that may block. */
public interface Credentials extends UserDirectory {
    /** The element of a wrong signature's error that names the key. */
    String KEY_DETAIL = "AWSAccessKeyId";

    /**
     * The key as it stood at this node's latest look-up of a bucket or an object, or later. Asking again after a
     * request's own look-up therefore gives a current answer, usually from memory. Null is always current.
     */
    @Nullable
    AccessKey find(String accessKeyId);

    /** The key as it stands now, whatever that costs. */
    @Nullable
    AccessKey findLatest(String accessKeyId);

    /** Runs the check of a signature with the key that it names, and returns what the check does. */
    default <T> T verify(String accessKeyId, Function<AccessKey, T> check) {
        AccessKey known = find(accessKeyId);
        if (known == null) throw S3Error.INVALID_ACCESS_KEY_ID.exception();
        try {
            return check.apply(known);
        } catch (S3Exception e) {
            if (e.error() != S3Error.SIGNATURE_DOES_NOT_MATCH) throw e;
            // The key may have been given a new secret through another node.
            AccessKey latest = findLatest(accessKeyId);
            if (latest == null) throw S3Error.INVALID_ACCESS_KEY_ID.exception();
            if (latest.secret().equals(known.secret())) throw e.detail(KEY_DETAIL, known.id());
            return check.apply(latest);
        }
    }

    /**
     * The caller with the policy that it has now. Fails if its key no longer holds.
     *
     * @param lookedUp whether a bucket or an object has been looked up since the request came
     */
    default Caller confirm(Caller caller, boolean lookedUp) {
        AccessKey signer = caller.key();
        if (signer == null) return caller;
        AccessKey current = lookedUp ? find(signer.id()) : findLatest(signer.id());
        if (current == null) throw S3Error.INVALID_ACCESS_KEY_ID.exception();
        if (!current.secret().equals(signer.secret())) throw S3Error.SIGNATURE_DOES_NOT_MATCH.exception();
        return new Caller(current, caller.chunkSignatures());
    }
}
