package io.rackweave.s3.lifecycle;

import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectVersion;
import io.rackweave.s3.store.Upload;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One lifecycle rule. A number is 0 if it is not set.
 *
 * @param noncurrentDays since a version ceased to be the latest
 * @param newerNoncurrent how many noncurrent versions of a key stay, however old they are
 * @param abortDays since an upload began
 */
record Rule(
        String id,
        boolean enabled,
        Filter filter,
        Expiration expiration,
        int noncurrentDays,
        int newerNoncurrent,
        int abortDays,
        List<Transition> transitions) {
    /** What happens to a key's latest version. At most one part is set. */
    record Expiration(
            int days, @Nullable Instant date, @Nullable Boolean loneMarkers) {
        static final Expiration NONE = new Expiration(0, null, null);
    }

    /** When this key's latest version is due; for a delete marker, once it is the only version. Null for never. */
    @Nullable
    Instant expiry(ObjectInfo latest, Duration day) {
        if (!enabled || !filter.matches(latest)) return null;
        if (latest.deleteMarker() && Boolean.TRUE.equals(expiration.loneMarkers())) return latest.modified();
        return expiration.days() > 0 ? after(latest.modified(), expiration.days(), day) : expiration.date();
    }

    /** {@code newer} counts the key's noncurrent versions that are newer than this one. */
    boolean expiresNoncurrent(ObjectVersion version, long newer, Instant now, Duration day) {
        var since = version.noncurrentSince();
        return enabled
                && noncurrentDays > 0
                && since != null
                && newer >= newerNoncurrent
                && hasCome(after(since, noncurrentDays, day), now)
                && filter.matches(version.info());
    }

    @Nullable
    Instant abortTime(Upload upload, Duration day) {
        boolean applies = enabled && abortDays > 0 && upload.key().startsWith(filter.keyPrefix());
        return applies ? after(upload.started(), abortDays, day) : null;
    }

    static boolean hasCome(@Nullable Instant time, Instant now) {
        return time != null && !time.isAfter(now);
    }

    boolean touchesVersions() {
        return enabled && (noncurrentDays > 0 || !transitions.isEmpty() || !expiration.equals(Expiration.NONE));
    }

    boolean touchesUploads() {
        return enabled && abortDays > 0;
    }

    /** As on AWS, a period ends at the next midnight UTC. */
    static Instant after(Instant start, int days, Duration day) {
        long dayMillis = Math.max(1, day.toMillis());
        return Instant.ofEpochMilli((Math.ceilDiv(start.toEpochMilli(), dayMillis) + days) * dayMillis);
    }
}
