package io.rackweave.metadata.state;

import static java.util.Objects.requireNonNull;

import io.rackweave.metadata.proto.BucketRecord;
import io.rackweave.metadata.proto.KeyPage;
import io.rackweave.metadata.proto.ListKeys;
import io.rackweave.metadata.proto.ObjectRecord;
import io.rackweave.metadata.raft.Cursor;
import org.jspecify.annotations.Nullable;

/** Lists the current objects and all other versions as one sequence: by key, then newest first. */
final class VersionListing {
    private VersionListing() {}

    /** The query's {@code after_id} is a version. */
    static KeyPage page(Rows rows, ListKeys query) {
        BucketRecord bucket = new Buckets(rows).require(query.getBucket());
        Key prefix = Table.VERSIONS.key(bucket.getId());
        return KeyListing.page(
                prefix,
                resume(new History(rows, bucket, query.getAfter()), prefix.with(query.getAfter()), query),
                (from, to) -> new Merged(rows.scan(from.in(Table.OBJECTS), to.in(Table.OBJECTS)), rows.scan(from, to)),
                query,
                (page, key, value) ->
                        page.addObjects(Table.VERSIONS.decode(value).toBuilder().setKey(key)));
    }

    /** Clients delete what they have listed, so the version that a page ended with is often gone. */
    private static Key resume(History history, Key wholeKey, ListKeys query) {
        if (!query.hasAfterId()) {
            return wholeKey.end();
        }
        long sequence = query.getAfterId();
        if (sequence == History.NULL_VERSION) {
            ObjectRecord nullVersion = history.find(History.NULL_VERSION);
            if (nullVersion == null) {
                // Its place is no longer known. To repeat a version does less harm than to miss one.
                return wholeKey;
            }
            sequence = nullVersion.getSequence();
        }
        ObjectRecord current = history.current();
        boolean allOlder = current != null && Long.compareUnsigned(current.getSequence(), sequence) < 0;
        return allOlder ? wholeKey : history.inRest(sequence).end();
    }

    /** Both tables as if they were {@link Table#VERSIONS}. An object's key is a prefix of its older versions' keys. */
    private static final class Merged implements Cursor {
        private final Cursor objects;
        private final Cursor versions;
        private @Nullable Key nextObject;
        private @Nullable Key nextVersion;

        Merged(Cursor objects, Cursor versions) {
            this.objects = objects;
            this.versions = versions;
            nextObject = keyOf(objects);
            nextVersion = keyOf(versions);
        }

        private static @Nullable Key keyOf(Cursor cursor) {
            return cursor.valid() ? new Key(cursor.key()).in(Table.VERSIONS) : null;
        }

        private boolean atObject() {
            return nextObject != null && (nextVersion == null || nextObject.isBefore(nextVersion));
        }

        @Override
        public boolean valid() {
            return nextObject != null || nextVersion != null;
        }

        @Override
        public byte[] key() {
            return requireNonNull(atObject() ? nextObject : nextVersion).bytes();
        }

        @Override
        public byte[] value() {
            return atObject() ? objects.value() : versions.value();
        }

        @Override
        public void next() {
            if (atObject()) {
                objects.next();
                nextObject = keyOf(objects);
            } else {
                versions.next();
                nextVersion = keyOf(versions);
            }
        }

        @Override
        public void seek(byte[] key) {
            var target = new Key(key);
            // A cursor that is already beyond the target would only cross the same deleted rows again.
            if (nextObject != null && nextObject.isBefore(target)) {
                objects.seek(target.in(Table.OBJECTS).bytes());
                nextObject = keyOf(objects);
            }
            if (nextVersion != null && nextVersion.isBefore(target)) {
                versions.seek(key);
                nextVersion = keyOf(versions);
            }
        }

        @Override
        public void close() {
            objects.close();
            versions.close();
        }
    }
}
