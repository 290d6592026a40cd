package io.rackweave.s3.lifecycle;

import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.StoreException;
import io.rackweave.s3.store.Upload;
import io.rackweave.s3.store.UploadStore;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Aborts abandoned uploads. An upload's id is never used again, so none can be taken for another. */
final class UploadSweep implements Sweep {
    private final UploadStore uploads;
    private final Bucket bucket;
    private final List<Rule> rules;
    private final String prefix;
    private final Duration day;

    private @Nullable Upload previous;

    UploadSweep(UploadStore uploads, Bucket bucket, List<Rule> rules, String prefix, Duration day) {
        this.uploads = uploads;
        this.bucket = bucket;
        this.rules = rules;
        this.prefix = prefix;
        this.day = day;
    }

    @Override
    public boolean step(Instant now) {
        var page = uploads.list(
                bucket,
                new ListQuery(prefix, "", previous == null ? "" : previous.key(), PAGE),
                previous == null ? null : previous.id());
        for (var upload : page.entries()) {
            if (rules.stream().anyMatch(rule -> Rule.hasCome(rule.abortTime(upload, day), now))) abort(upload);
            previous = upload;
        }
        return page.truncated();
    }

    private void abort(Upload upload) {
        try {
            uploads.abort(bucket, upload);
        } catch (StoreException e) {
            if (e.reason() != StoreException.Reason.NO_SUCH_UPLOAD) throw e;
        }
    }
}
