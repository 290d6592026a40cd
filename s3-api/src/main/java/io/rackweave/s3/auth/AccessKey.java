package io.rackweave.s3.auth;

/** A secret key and the user that it belongs to. */
public record AccessKey(String user, String secret) {
    @Override
    public String toString() {
        return "AccessKey[user=" + user + "]";
    }
}
