package io.rackweave.metadata.state;

import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.Count;
import io.rackweave.metadata.proto.ObjectRecord;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The versions of one key. The latest is in {@link Table#OBJECTS} unless it is a delete marker, and all else is in
 * {@link Table#VERSIONS}, so that a plain listing never steps over a dead key.
 */
record History(Rows rows, BucketRecord bucket, String key) {
    static final long NULL_VERSION = 0;

    private static final String VERSIONING = "versioning";

    /**
     * What a new version meets.
     *
     * @param replaced the null version, wherever it stands, if the new one is to be the null version too
     */
    record Top(@Nullable ObjectRecord latest, @Nullable ObjectRecord replaced) {
        /** The object that readers of the key get. */
        @Nullable
        ObjectRecord current() {
            return latest == null || latest.getDeleteMarker() ? null : latest;
        }

        boolean replacesLatest() {
            return latest != null && replaced != null && latest.getSequence() == replaced.getSequence();
        }

        long freedBytes() {
            return replaced == null ? 0 : replaced.getSize();
        }

        int freedObjects() {
            return replaced == null || replaced.getDeleteMarker() ? 0 : 1;
        }
    }

    static boolean isEnabled(Map<String, String> bucket) {
        return "Enabled".equals(bucket.get(VERSIONING));
    }

    /** Whether versioning is enabled or suspended. */
    boolean isKept() {
        return bucket.containsAttributes(VERSIONING);
    }

    @Nullable
    ObjectRecord current() {
        return rows.get(Table.OBJECTS, in(Table.OBJECTS));
    }

    /** May be a delete marker. */
    @Nullable
    ObjectRecord latest() {
        ObjectRecord current = current();
        return current != null ? current : newestOfRest();
    }

    private @Nullable ObjectRecord newestOfRest() {
        if (!isKept()) {
            return null;
        }
        Key rest = in(Table.VERSIONS);
        List<ObjectRecord> newest = rows.list(Table.VERSIONS, rest, rest.end(), 1);
        return newest.isEmpty() ? null : newest.getFirst();
    }

    @Nullable
    ObjectRecord find(long version) {
        ObjectRecord current = current();
        return current != null && current.getVersion() == version ? current : findInRest(version);
    }

    private @Nullable ObjectRecord findInRest(long version) {
        if (!isKept()) {
            return null;
        }
        if (version == NULL_VERSION) {
            Count sequence = rows.get(Table.NULL_VERSIONS, in(Table.NULL_VERSIONS));
            return sequence == null ? null : rows.require(Table.VERSIONS, inRest(sequence.getValue()));
        }
        ObjectRecord found = rows.get(Table.VERSIONS, inRest(version));
        return found != null && found.getVersion() == version ? found : null;
    }

    boolean hasNewer(ObjectRecord version, int count) {
        if (!version.hasNoncurrentMillis()) {
            return count == 0;
        }
        int inRest = rows.keys(in(Table.VERSIONS), inRest(version.getSequence()), count)
                .size();
        return inRest + (current() == null ? 0 : 1) >= count;
    }

    boolean hasOneVersion() {
        return rows.keys(in(Table.VERSIONS), 2).size() + (current() == null ? 0 : 1) == 1;
    }

    Top top() {
        ObjectRecord latest = latest();
        if (latest == null || isEnabled(bucket.getAttributesMap())) {
            return new Top(latest, null);
        }
        return new Top(latest, latest.getVersion() == NULL_VERSION ? latest : findInRest(NULL_VERSION));
    }

    /** Makes this the latest version, and returns its id. */
    long push(Top top, ObjectRecord.Builder version, Stamp stamp) {
        if (isKept()) {
            version.setSequence(rows.nextNumber(Counter.VERSION));
        }
        version.setVersion(isEnabled(bucket.getAttributesMap()) ? version.getSequence() : NULL_VERSION)
                .setModifiedMillis(stamp.millis())
                .setRevision(stamp.revision());
        ObjectRecord replaced = top.replaced();
        if (replaced != null) {
            if (!isCurrent(replaced)) {
                erase(replaced);
            }
            retire(replaced, stamp);
        }
        ObjectRecord latest = top.latest();
        if (latest != null && !top.replacesLatest()) {
            store(latest.toBuilder().setNoncurrentMillis(stamp.millis()).build());
        }
        if (!version.getDeleteMarker()) {
            Locks.applyDefault(bucket, version, stamp.millis());
        } else if (top.current() != null) {
            rows.delete(in(Table.OBJECTS));
        }
        store(version.build());
        usage().add(version.getSize() - top.freedBytes(), (version.getDeleteMarker() ? 0 : 1) - top.freedObjects());
        return version.getVersion();
    }

    /** If it was the latest, the next older version takes its place. */
    void remove(ObjectRecord version, Stamp stamp) {
        erase(version);
        retire(version, stamp);
        usage().add(-version.getSize(), version.getDeleteMarker() ? 0 : -1);
        ObjectRecord next = version.hasNoncurrentMillis() ? null : newestOfRest();
        if (next != null) {
            erase(next);
            // The new revision voids what lifecycle decided about it as a noncurrent version.
            store(next.toBuilder()
                    .clearNoncurrentMillis()
                    .setRevision(stamp.revision())
                    .build());
            if (rows.sharesContents() && !next.getDeleteMarker()) {
                new Rewrites(rows)
                        .noteIfFragmented(
                                this,
                                new Contents(rows).referredTo(next.getContent().getId()),
                                stamp.millis());
            }
        }
    }

    /** Writes a version's record to where its standing puts it. */
    void store(ObjectRecord version) {
        if (isCurrent(version)) {
            rows.put(in(Table.OBJECTS), version);
            return;
        }
        rows.put(inRest(version.getSequence()), version);
        if (version.getVersion() == NULL_VERSION) {
            rows.put(
                    in(Table.NULL_VERSIONS),
                    Count.newBuilder().setValue(version.getSequence()).build());
        }
    }

    private void erase(ObjectRecord version) {
        if (isCurrent(version)) {
            rows.delete(in(Table.OBJECTS));
            return;
        }
        rows.delete(inRest(version.getSequence()));
        if (version.getVersion() == NULL_VERSION) {
            rows.delete(in(Table.NULL_VERSIONS));
        }
    }

    /** Gives up the content that a version had. */
    void retire(ObjectRecord version, Stamp stamp) {
        if (version.getDeleteMarker()) {
            return;
        }
        if (rows.sharesContents()) {
            new References(rows).retire(version, bucket.getName(), key, stamp.millis());
        } else {
            new UnsharedContents(rows).retire(version.getContent().getId(), version.getSize(), stamp.millis());
        }
    }

    Usage usage() {
        return new Usage(rows, bucket);
    }

    /** The key that a version has, or would have, in {@link Table#VERSIONS}. */
    Key inRest(long sequence) {
        return in(Table.VERSIONS).with(~sequence);
    }

    private Key in(Table<?> table) {
        return table.key(bucket.getId()).with(key);
    }

    private static boolean isCurrent(ObjectRecord version) {
        return !version.getDeleteMarker() && !version.hasNoncurrentMillis();
    }
}
