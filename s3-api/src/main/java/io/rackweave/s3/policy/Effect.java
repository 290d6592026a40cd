package io.rackweave.s3.policy;

/** What a policy says of a question. */
public enum Effect {
    ALLOW,
    DENY,
    /** No statement applies. */
    NONE
}
