package io.rackweave.s3.lifecycle;

import io.rackweave.s3.acl.Owners;
import io.rackweave.s3.lock.ObjectLocks;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ClassChange;
import io.rackweave.s3.store.DeleteBatch;
import io.rackweave.s3.store.DeleteCondition;
import io.rackweave.s3.store.Deletion;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.ObjectVersion;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Expires versions and lone delete markers, and moves versions between classes, if each is still as it was seen. */
final class VersionSweep implements Sweep {
    private final ObjectStore objects;
    private final Bucket bucket;
    private final List<Rule> rules;
    private final String prefix;
    private final Duration day;
    private final Transitions transitions;

    private @Nullable ObjectVersion previous;
    /** How many noncurrent versions of the previous entry's key have been seen and stay. */
    private long keptNoncurrent;

    VersionSweep(ObjectStore objects, Bucket bucket, List<Rule> rules, String prefix, Duration day) {
        this.objects = objects;
        this.bucket = bucket;
        this.rules = rules;
        this.prefix = prefix;
        this.day = day;
        this.transitions = new Transitions(rules, BucketLifecycle.smallestMoved(bucket), day);
    }

    @Override
    public boolean step(Instant now) {
        var after = previous == null ? null : previous.info();
        var page = objects.listVersions(
                bucket,
                new ListQuery(prefix, "", after == null ? "" : after.key(), PAGE),
                after == null ? null : after.versionId());
        var due = new ArrayList<Deletion>();
        var moves = new ArrayList<ClassChange>();
        for (var version : page.entries()) {
            // A latest version also starts its key anew when a page repeats it.
            if (previous == null
                    || version.latest()
                    || !previous.info().key().equals(version.info().key())) {
                endKey(now, due);
            }
            String target = transitions.target(version, keptNoncurrent, now);
            if (!expires(version, now, due) && target != null) {
                var info = version.info();
                moves.add(new ClassChange(info.key(), info.versionId(), info.revision(), target));
            }
            previous = version;
        }
        if (!page.truncated()) endKey(now, due);
        if (!due.isEmpty()) {
            String owner = bucket.attributes().get(Owners.OWNER);
            objects.delete(
                    bucket,
                    new DeleteBatch(due, owner == null ? Map.of() : Map.of(Owners.OWNER, owner), bucket.revision()));
        }
        if (!moves.isEmpty()) objects.changeClasses(bucket, moves);
        return page.truncated();
    }

    /** Adds the version to {@code due} if its time has come. */
    private boolean expires(ObjectVersion version, Instant now, List<Deletion> due) {
        var info = version.info();
        if (version.latest()) {
            return !info.deleteMarker() && isExpired(info, now) && due.add(deletion(info, null, 0, false));
        }
        var rule = rules.stream()
                .filter(candidate -> candidate.expiresNoncurrent(version, keptNoncurrent, now, day))
                .findFirst();
        if (rule.isPresent() && !ObjectLocks.isLocked(info, now)) {
            return due.add(deletion(info, info.versionId(), 1 + rule.get().newerNoncurrent(), false));
        }
        keptNoncurrent++;
        return false;
    }

    /** Only now is it known whether a delete marker hides anything. */
    private void endKey(Instant now, List<Deletion> due) {
        if (previous != null
                && previous.latest()
                && previous.info().deleteMarker()
                && isExpired(previous.info(), now)) {
            due.add(deletion(previous.info(), previous.info().versionId(), 0, true));
        }
        keptNoncurrent = 0;
    }

    private boolean isExpired(ObjectInfo latest, Instant now) {
        return rules.stream().anyMatch(rule -> Rule.hasCome(rule.expiry(latest, day), now));
    }

    private static Deletion deletion(
            ObjectInfo seen, @Nullable String versionId, int newerVersions, boolean onlyVersion) {
        return new Deletion(
                seen.key(),
                versionId,
                new DeleteCondition.AsExamined(seen.revision(), newerVersions, onlyVersion),
                false);
    }
}
