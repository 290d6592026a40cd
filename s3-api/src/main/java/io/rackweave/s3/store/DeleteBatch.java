package io.rackweave.s3.store;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Up to 1,000 deletions, which take effect at one moment.
 *
 * @param markerAttributes of the delete markers that it makes
 * @param ifBucketRevision if set, the whole batch fails with {@code CHANGED} unless the bucket still has this revision
 */
public record DeleteBatch(
        List<Deletion> deletions,
        Map<String, String> markerAttributes,
        @Nullable Long ifBucketRevision) {}
