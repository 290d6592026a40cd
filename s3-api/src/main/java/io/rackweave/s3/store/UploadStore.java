package io.rackweave.s3.store;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Multipart uploads. Calls that name an upload fail with {@code NO_SUCH_UPLOAD} once it is completed or aborted. */
public interface UploadStore {
    Upload create(Bucket bucket, NewObject object);

    /** Fails with {@code UNKNOWN_KEY} unless parts can be written with this key. */
    void requireKey(ContentKey key);

    /** The id is the client's text: one that is malformed or belongs to another key is {@code NO_SUCH_UPLOAD}. */
    Upload get(Bucket bucket, String key, String uploadId);

    /** Pulls the payload to its end, then publishes it as that part, with the payload's attributes, replacing any. */
    UploadedPart putPart(Bucket bucket, Upload upload, int number, Payload payload);

    /** Up to {@code limit} parts whose number is above {@code after}, in order. The limit is at most 1,001. */
    List<UploadedPart> parts(Bucket bucket, Upload upload, int after, int limit);

    /**
     * Publishes the object, ends the upload and drops the parts not named, all at once. Fails with
     * {@code INVALID_PART} if a named part's revision has changed. After that or a failed condition the upload goes
     * on. The store need not remember completed uploads: a retry is recognised by the object's attributes.
     */
    ObjectInfo complete(Bucket bucket, Upload upload, Completion completion, WriteCondition condition);

    void abort(Bucket bucket, Upload upload);

    /**
     * Lists uploads by key, then by id.
     *
     * @param afterUploadId if set, the uploads of the key {@code query.after()} with a greater id come first
     */
    Page<Upload> list(Bucket bucket, ListQuery query, @Nullable String afterUploadId);
}
