package io.rackweave.s3.auth;

import org.jspecify.annotations.Nullable;

/**
 * Who sent a request.
 *
 * @param user null if the request is not signed
 * @param chunkSignatures continues the request's signature over a streamed body
 */
public record Caller(@Nullable String user, @Nullable ChunkSignatures chunkSignatures) {
    static final Caller ANONYMOUS = new Caller(null, null);
}
