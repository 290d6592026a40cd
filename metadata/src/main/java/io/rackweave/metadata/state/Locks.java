package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.proto.Refusal;
import java.time.Instant;
import java.time.Period;
import java.time.ZoneOffset;
import java.util.Map;
import java.util.Objects;

/**
 * Object Lock, judged by the leader's clock in the command that would break it. A bucket with locks always has
 * versioning enabled, so no write replaces a version there: only deletions and attribute edits need a check.
 */
final class Locks {
    private static final String ENABLED = "object-lock";
    private static final String DEFAULT_MODE = "default-retention-mode";
    private static final String DEFAULT_PERIOD = "default-retention-period";
    private static final String MODE = "retention-mode";
    private static final String UNTIL = "retain-until";
    private static final String LEGAL_HOLD = "legal-hold";

    private Locks() {}

    static void requireVersioning(Map<String, String> bucket) {
        Refused.unless(!bucket.containsKey(ENABLED) || History.isEnabled(bucket), Refusal.LOCK_NEEDS_VERSIONING);
    }

    /** Gives a new version the bucket's default retention, unless it has its own. */
    static void applyDefault(BucketRecord bucket, ObjectRecord.Builder version, long nowMillis) {
        if (bucket.containsAttributes(DEFAULT_MODE) && !version.containsAttributes(MODE)) {
            Instant until = Instant.ofEpochMilli(nowMillis)
                    .atOffset(ZoneOffset.UTC)
                    .plus(Period.parse(bucket.getAttributesOrThrow(DEFAULT_PERIOD)))
                    .toInstant();
            version.putAttributes(MODE, bucket.getAttributesOrThrow(DEFAULT_MODE))
                    .putAttributes(UNTIL, until.toString());
        }
    }

    static boolean forbidRemoval(Map<String, String> version, boolean bypassGovernance, long nowMillis) {
        return "ON".equals(version.get(LEGAL_HOLD)) || isRetained(version, bypassGovernance, nowMillis);
    }

    /** While a retention binds, it can only be extended. */
    static void requireKept(
            Map<String, String> old, Map<String, String> next, boolean bypassGovernance, long nowMillis) {
        if (isRetained(old, bypassGovernance, nowMillis)) {
            Refused.unless(
                    Objects.equals(old.get(MODE), next.get(MODE))
                            && !until(next).isBefore(until(old)),
                    Refusal.RETENTION_WEAKENED);
        }
    }

    private static boolean isRetained(Map<String, String> version, boolean bypassGovernance, long nowMillis) {
        boolean bypassed = bypassGovernance && "GOVERNANCE".equals(version.get(MODE));
        return !bypassed && until(version).isAfter(Instant.ofEpochMilli(nowMillis));
    }

    private static Instant until(Map<String, String> version) {
        String until = version.get(UNTIL);
        return until == null ? Instant.MIN : Instant.parse(until);
    }
}
