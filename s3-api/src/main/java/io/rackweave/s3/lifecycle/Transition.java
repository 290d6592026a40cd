package io.rackweave.s3.lifecycle;

import io.rackweave.s3.store.ObjectVersion;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A rule's move of versions to another storage class, on a date or else after so many days.
 *
 * @param noncurrent whether it is for noncurrent versions, and counts from when they ceased to be the latest
 * @param newerNoncurrent how many noncurrent versions of a key stay, however old they are
 */
record Transition(
        boolean noncurrent,
        String storageClass,
        int days,
        @Nullable Instant date,
        int newerNoncurrent) {
    /** Null for never. {@code newer} counts the key's noncurrent versions that are newer than this one. */
    @Nullable
    Instant dueAt(ObjectVersion version, long newer, Duration day) {
        Instant since = version.noncurrentSince();
        if (noncurrent == version.latest() || newer < newerNoncurrent) return null;
        return date != null
                ? date
                : Rule.after(since != null ? since : version.info().modified(), days, day);
    }
}
