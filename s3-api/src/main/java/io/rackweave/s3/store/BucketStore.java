package io.rackweave.s3.store;

import java.util.Map;
import java.util.stream.Stream;

/** The buckets of a store. */
public interface BucketStore {
    /** Fails with {@code BUCKET_EXISTS} if the name is taken. */
    Bucket create(String name, Map<String, String> attributes);

    /** Fails with {@code NO_SUCH_BUCKET}. */
    Bucket get(String name);

    /** All buckets, by name, fetched as the stream is read. Together their attributes may not fit into memory. */
    Stream<Bucket> list();

    /** Fails with {@code CHANGED} if the changes name a revision that is not current. */
    void update(Bucket bucket, AttributeChanges changes);

    /** Fails with {@code BUCKET_NOT_EMPTY} while any version remains. Unfinished uploads are aborted. */
    void delete(Bucket bucket);
}
