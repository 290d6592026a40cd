package io.rackweave.s3.policy;

import org.jspecify.annotations.Nullable;

/**
 * May this user do this?
 *
 * @param user null for an anonymous caller
 * @param action as in {@code s3:GetObject}
 * @param resource as in {@code arn:aws:s3:::bucket/key}
 */
public record Question(@Nullable String user, String action, String resource, Facts facts) {
    public static final String ARN_PREFIX = "arn:aws:s3:::";
}
