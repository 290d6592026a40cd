package io.rackweave.s3.auth;

import org.jspecify.annotations.Nullable;

/** Finds access keys. It is asked on every request, on a thread that may block. */
public interface Credentials {
    @Nullable
    AccessKey find(String accessKeyId);

    static Credentials single(String user, String accessKeyId, String secret) {
        var key = new AccessKey(user, secret);
        return id -> id.equals(accessKeyId) ? key : null;
    }
}
