package io.rackweave.s3.auth;

import io.rackweave.s3.policy.Policy;

/** An access key with its secret, the user that it belongs to, and that user's policy. */
public record AccessKey(String id, String secret, String user, Policy policy) {
    @Override
    public String toString() {
        return "AccessKey[user=" + user + "]";
    }
}
