package io.rackweave.s3.store;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The objects of a store. A write becomes visible whole or not at all, and is durable when the call returns. */
public interface ObjectStore {
    /**
     * Finds a bucket and an object in one step. Fails with {@code NO_SUCH_BUCKET}; a missing object is no failure.
     *
     * @param versionId null for the latest version, which may be a delete marker
     */
    Lookup lookup(String bucket, String key, @Nullable String versionId);

    /**
     * Pulls the payload to its end, then publishes it if the condition holds.
     *
     * @param replaced the key's latest version as the caller found it, if any; only a hint of room that can be reused
     */
    ObjectInfo put(
            Bucket bucket,
            NewObject object,
            Payload payload,
            WriteCondition condition,
            @Nullable ObjectHandle replaced);

    /**
     * Publishes an object that has the source's bytes, key, ETag and parts, and only the attributes given. The source comes
     * from this store, from any bucket, and may be the target itself. May fail with {@code CHANGED} if the source has
     * been replaced or deleted since it was looked up.
     */
    ObjectInfo copy(Bucket bucket, NewObject object, ObjectHandle source, WriteCondition condition);

    /**
     * Overwrites the bytes from {@code offset}, which is at most the size, and grows the object if they reach past its
     * end. The result has the payload's ETag, no parts, and the old attributes with the changes and then the payload's
     * applied. Fails with {@code CHANGED} unless {@code current} is still the key's latest revision, which makes any
     * condition that the caller checked against it atomic. Where a put would keep {@code current} as an older version,
     * so does this.
     */
    ObjectInfo patch(Bucket bucket, ObjectHandle current, long offset, Payload payload, AttributeChanges changes);

    /**
     * Changes the attributes of one version, but not its ETag or time. Fails with {@code NO_SUCH_KEY},
     * {@code CHANGED} or {@code RETENTION_WEAKENED}.
     */
    void update(Bucket bucket, String key, String versionId, AttributeChanges changes);

    /** Like {@link #update}, but may shorten, change or remove a retention in governance mode. */
    void updateBypassingGovernance(Bucket bucket, String key, String versionId, AttributeChanges changes);

    /** The names that a write may give. */
    default Set<String> storageClasses() {
        return Set.of("STANDARD");
    }

    /**
     * Moves versions to other classes, each whole or not at all. A version keeps its id, ETag, time, parts and key, and
     * gets a new revision. One that has changed or cannot be moved now is left as it is, and so is every one once the
     * bucket's revision has changed. A store with one class has nothing to do.
     */
    default void changeClasses(Bucket bucket, List<ClassChange> changes) {}

    /** Answers in the batch's order. A missing key or version is no failure. */
    List<Deleted> delete(Bucket bucket, DeleteBatch batch);

    /** Lists the latest versions that are not delete markers. */
    Page<ObjectInfo> list(Bucket bucket, ListQuery query);

    /**
     * Lists versions and delete markers by key, newest first.
     *
     * @param afterVersionId if set, the older versions of the key {@code query.after()} come first
     */
    Page<ObjectVersion> listVersions(Bucket bucket, ListQuery query, @Nullable String afterVersionId);
}
