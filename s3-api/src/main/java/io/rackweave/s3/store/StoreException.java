package io.rackweave.s3.store;

import org.jspecify.annotations.Nullable;

/** A failure that the store expects and the client is told about. */
public final class StoreException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Why a call failed. */
    public enum Reason {
        NO_SUCH_BUCKET,
        NO_SUCH_KEY,
        NO_SUCH_UPLOAD,
        BUCKET_EXISTS,
        BUCKET_NOT_EMPTY,
        /** A {@link WriteCondition} did not hold. */
        PRECONDITION_FAILED,
        /** The revision that the caller read is no longer the current one. */
        CHANGED,
        INVALID_PART,
        UNKNOWN_STORAGE_CLASS,
        RETENTION_WEAKENED,
        LOCK_NEEDS_VERSIONING,
        /** Patches and appends have cut the object into as many pieces as the store allows. */
        TOO_MANY_PIECES,
        QUOTA_EXCEEDED,
        /** The store has no {@link ContentKey} of that name. */
        UNKNOWN_KEY,
        /** Too few nodes answered. A mutation may or may not have taken effect, but never in part. */
        UNAVAILABLE,
        DISK_FULL,
        NOT_IMPLEMENTED,
        /** The store works, but has more to do than it can take. The client should try again later. */
        OVERLOADED
    }

    private final Reason reason;

    public StoreException(Reason reason, String message) {
        this(reason, message, null);
    }

    public StoreException(Reason reason, String message, @Nullable Throwable cause) {
        // A missing key is an everyday answer; only a fault is worth a stack trace.
        super(message, cause, true, reason == Reason.UNAVAILABLE);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }
}
