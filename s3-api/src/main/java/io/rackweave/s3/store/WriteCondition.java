package io.rackweave.s3.store;

/** What must hold for a key's current object at the moment a write is published. */
public sealed interface WriteCondition {
    WriteCondition ALWAYS = new Always();

    /** Holds for any object or none. */
    record Always() implements WriteCondition {}

    /** Fails with {@code PRECONDITION_FAILED} if there is an object. */
    record IfAbsent() implements WriteCondition {}

    /** Fails with {@code NO_SUCH_KEY} if there is no object. */
    record IfPresent() implements WriteCondition {}

    /** Fails with {@code NO_SUCH_KEY} if there is no object, and {@code PRECONDITION_FAILED} if its ETag differs. */
    record IfMatch(String etag) implements WriteCondition {}

    /** Fails with {@code PRECONDITION_FAILED} if there is an object with this ETag. */
    record IfNoneMatch(String etag) implements WriteCondition {}

    /** Fails with {@code CHANGED} unless the object is still at this revision, and then as {@code also} does. */
    record IfUnchanged(long revision, WriteCondition also) implements WriteCondition {}
}
