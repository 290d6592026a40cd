package io.rackweave.s3.store;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** What must hold for a version at the moment it is deleted. */
public sealed interface DeleteCondition {
    DeleteCondition ALWAYS = new Matching(null, null, null);

    /**
     * A client's condition, of which a null part always holds and no other holds for a delete marker. If there is no
     * version at all, nothing happens, and the outcome is {@code ABSENT} with an ETag and {@code DONE} without.
     *
     * @param etag a star matches any object
     * @param modified compared to the second
     */
    record Matching(
            @Nullable String etag,
            @Nullable Long size,
            @Nullable Instant modified) implements DeleteCondition {}

    /**
     * What lifecycle saw when it decided.
     *
     * @param newerVersions at least this many of the key's versions are newer
     * @param onlyVersion if set, the key has no other version
     */
    record AsExamined(long revision, int newerVersions, boolean onlyVersion) implements DeleteCondition {}
}
