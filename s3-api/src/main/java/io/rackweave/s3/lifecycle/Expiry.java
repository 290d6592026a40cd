package io.rackweave.s3.lifecycle;

import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.Upload;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Tells clients what the rules will do. These dates count calendar days, however short a test makes the sweep's day. */
public final class Expiry {
    public static final String HEADER = "x-amz-expiration";

    private static final Duration DAY = Duration.ofDays(1);
    /** An HTTP date has four digits for the year. */
    private static final Instant END_OF_DATES = Instant.parse("9999-12-31T00:00:00Z");

    private record Due(Instant time, String ruleId) {}

    private Expiry() {}

    /** The header's value for a key's latest version, or null if no rule expires it. */
    public static @Nullable String of(Bucket bucket, ObjectInfo latest) {
        var due = earliest(bucket, rule -> rule.expiry(latest, DAY));
        return due == null ? null : "expiry-date=\"" + Dates.http(due.time()) + "\", rule-id=\"" + due.ruleId() + '"';
    }

    public static void addAbort(S3Response response, Bucket bucket, Upload upload) {
        var due = earliest(bucket, rule -> rule.abortTime(upload, DAY));
        if (due != null)
            response.header("x-amz-abort-date", Dates.http(due.time())).header("x-amz-abort-rule-id", due.ruleId());
    }

    private static @Nullable Due earliest(Bucket bucket, Function<Rule, @Nullable Instant> timeOf) {
        Due earliest = null;
        for (var rule : StoredRules.in(bucket)) {
            var time = timeOf.apply(rule);
            if (time != null && time.isBefore(earliest == null ? END_OF_DATES : earliest.time())) {
                earliest = new Due(time, UriCodec.encode(rule.id()));
            }
        }
        return earliest;
    }
}
