package io.rackweave.s3.memory;

import static io.rackweave.s3.memory.MemoryStore.failure;
import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.memory.MemoryObjects.Stored;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ClassChange;
import io.rackweave.s3.store.DeleteCondition;
import io.rackweave.s3.store.Deleted;
import io.rackweave.s3.store.Deleted.Outcome;
import io.rackweave.s3.store.Deletion;
import io.rackweave.s3.store.LockAttributes;
import io.rackweave.s3.store.NewObject;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectPart;
import io.rackweave.s3.store.ObjectVersion;
import io.rackweave.s3.store.StoreException.Reason;
import io.rackweave.s3.store.Versioning;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.Period;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The versions of one key, newest first, and the locks on them. Callers hold the store's monitor. */
record MemoryVersions(MemoryStore store, Bucket bucket, String key, List<Stored> versions) {
    static MemoryVersions of(MemoryStore store, Bucket bucket, String key) {
        var contents = store.contents(bucket);
        return new MemoryVersions(
                store, contents.bucket, key, contents.objects.computeIfAbsent(key, _ -> new ArrayList<>()));
    }

    /** A null id is the latest. */
    Stored find(String versionId) {
        return versions.stream()
                .filter(stored -> versionId == null || stored.info().versionId().equals(versionId))
                .findFirst()
                .orElse(null);
    }

    Stored current() {
        var latest = find(null);
        return latest == null || latest.info().deleteMarker() ? null : latest;
    }

    /** Null bytes make a delete marker. */
    ObjectInfo push(NewObject object, String etag, ByteBuffer bytes, List<ObjectPart> parts) {
        long order = store.nextId();
        String id = Versioning.of(bucket) == Versioning.ENABLED
                ? HexFormat.of().toHexDigits(order)
                : ObjectInfo.NULL_VERSION;
        var attributes = new HashMap<>(object.attributes());
        String period = bucket.attributes().get(LockAttributes.DEFAULT_PERIOD);
        if (bytes != null && period != null && !attributes.containsKey(LockAttributes.MODE)) {
            attributes.put(LockAttributes.MODE, bucket.attributes().get(LockAttributes.DEFAULT_MODE));
            attributes.put(
                    LockAttributes.UNTIL,
                    Instant.now()
                            .atOffset(ZoneOffset.UTC)
                            .plus(Period.parse(period))
                            .toInstant()
                            .toString());
        }
        var info = new ObjectInfo(
                key,
                id,
                bytes == null,
                bytes == null ? 0 : bytes.limit(),
                etag,
                Instant.now(),
                MemoryStore.storageClass(object),
                parts.size(),
                attributes,
                order);
        versions.removeIf(stored -> stored.info().versionId().equals(id));
        versions.addFirst(new Stored(info, bytes, parts, order));
        return info;
    }

    void update(String versionId, AttributeChanges changes, boolean bypassGovernance) {
        var stored = find(versionId);
        if (stored == null || stored.info().deleteMarker()) throw failure(Reason.NO_SUCH_KEY);
        var old = stored.info();
        var attributes = MemoryStore.apply(changes, old.attributes(), old.revision());
        boolean weakened = !Objects.equals(
                        attributes.get(LockAttributes.MODE), old.attributes().get(LockAttributes.MODE))
                || until(attributes).isBefore(until(old.attributes()));
        if (weakened && isRetained(old, bypassGovernance)) throw failure(Reason.RETENTION_WEAKENED);
        revise(stored, old.storageClass(), attributes);
    }

    void changeClass(ClassChange change) {
        var stored = find(change.versionId());
        if (stored != null && stored.info().revision() == change.revision())
            revise(stored, change.storageClass(), stored.info().attributes());
    }

    private void revise(Stored stored, String storageClass, Map<String, String> attributes) {
        var old = stored.info();
        var info = new ObjectInfo(
                key,
                old.versionId(),
                false,
                old.size(),
                old.etag(),
                old.modified(),
                storageClass,
                old.partCount(),
                attributes,
                store.nextId());
        versions.set(versions.indexOf(stored), new Stored(info, stored.bytes(), stored.parts(), stored.order()));
    }

    Deleted delete(Deletion deletion, Map<String, String> markerAttributes) {
        var target = find(deletion.versionId());
        String named = requireNonNullElse(deletion.versionId(), ObjectInfo.NULL_VERSION);
        if (!deletion.condition().equals(DeleteCondition.ALWAYS)) {
            boolean needsVersion =
                    !(deletion.condition() instanceof DeleteCondition.Matching matching) || matching.etag() != null;
            if (target == null) return new Deleted(needsVersion ? Outcome.ABSENT : Outcome.DONE, named, false);
            if (!holds(deletion.condition(), target)) return new Deleted(Outcome.CONDITION_FAILED, named, false);
        }
        if (deletion.versionId() == null && Versioning.of(bucket) != Versioning.OFF) {
            return new Deleted(
                    Outcome.DONE,
                    push(new NewObject(key, null, markerAttributes), "", null, List.of())
                            .versionId(),
                    true);
        }
        if (target == null) return new Deleted(Outcome.DONE, named, false);
        if ("ON".equals(target.info().attributes().get(LockAttributes.LEGAL_HOLD))
                || isRetained(target.info(), deletion.bypassGovernance())) {
            return new Deleted(Outcome.LOCKED, named, false);
        }
        versions.remove(target);
        return new Deleted(Outcome.DONE, named, target.info().deleteMarker());
    }

    private boolean holds(DeleteCondition condition, Stored target) {
        var info = target.info();
        return switch (condition) {
            case DeleteCondition.Matching(var etag, var size, var modified) ->
                !info.deleteMarker()
                        && (etag == null || etag.equals("*") || etag.equals(info.etag()))
                        && (size == null || size == info.size())
                        && (modified == null
                                || modified.getEpochSecond() == info.modified().getEpochSecond());
            case DeleteCondition.AsExamined(long revision, int newer, boolean only) ->
                revision == info.revision() && versions.indexOf(target) >= newer && (!only || versions.size() == 1);
        };
    }

    /** If {@code afterId} is given, only those that are older. */
    List<ObjectVersion> list(String afterId) {
        long before = Long.MAX_VALUE;
        if (afterId != null && find(afterId) != null) before = find(afterId).order();
        else if (afterId != null && afterId.matches("[0-9a-f]{16}")) before = HexFormat.fromHexDigitsToLong(afterId);
        var listed = new ArrayList<ObjectVersion>();
        for (int i = 0; i < versions.size(); i++) {
            if (versions.get(i).order() < before)
                listed.add(new ObjectVersion(
                        versions.get(i).info(),
                        i == 0 ? null : versions.get(i - 1).info().modified()));
        }
        return listed;
    }

    private static boolean isRetained(ObjectInfo version, boolean bypassGovernance) {
        return until(version.attributes()).isAfter(Instant.now())
                && !(bypassGovernance
                        && "GOVERNANCE".equals(version.attributes().get(LockAttributes.MODE)));
    }

    private static Instant until(Map<String, String> attributes) {
        return attributes.containsKey(LockAttributes.UNTIL)
                ? Instant.parse(attributes.get(LockAttributes.UNTIL))
                : Instant.MIN;
    }
}
