package io.rackweave.s3.auth;

import io.rackweave.s3.policy.Policy;
import org.jspecify.annotations.Nullable;

/**
 * Who sent a request.
 *
 * @param key null if the request is not signed
 * @param chunkSignatures continues the request's signature over a streamed body
 */
public record Caller(@Nullable AccessKey key, @Nullable ChunkSignatures chunkSignatures) {
    public static final Caller ANONYMOUS = new Caller(null, null);

    public @Nullable String user() {
        return key == null ? null : key.user();
    }

    Policy policy() {
        return key == null ? Policy.EMPTY : key.policy();
    }
}
