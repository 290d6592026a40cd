package io.rackweave.s3.store;

/** The attributes of Object Lock. The store enforces them, so that no race can break a lock. */
public final class LockAttributes {
    /** On a bucket, for good. A change that would leave it without versioning enabled is {@code LOCK_NEEDS_VERSIONING}. */
    public static final String ENABLED = "object-lock";
    /** On a bucket: the mode that the store gives each new version that has none. */
    public static final String DEFAULT_MODE = "default-retention-mode";
    /** On a bucket: for how long, as in {@code P30D} or {@code P1Y}. */
    public static final String DEFAULT_PERIOD = "default-retention-period";
    /** On a version: {@code GOVERNANCE} or {@code COMPLIANCE}. */
    public static final String MODE = "retention-mode";
    /** On a version: an ISO 8601 instant. */
    public static final String UNTIL = "retain-until";
    /** On a version: {@code ON} or {@code OFF}. */
    public static final String LEGAL_HOLD = "legal-hold";

    private LockAttributes() {}
}
