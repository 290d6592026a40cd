package io.rackweave.s3.memory;

import static io.rackweave.s3.memory.MemoryStore.failure;

import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.ClassChange;
import io.rackweave.s3.store.DeleteBatch;
import io.rackweave.s3.store.Deleted;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.NewObject;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectPart;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.ObjectVersion;
import io.rackweave.s3.store.Page;
import io.rackweave.s3.store.Payload;
import io.rackweave.s3.store.StoreException.Reason;
import io.rackweave.s3.store.WriteCondition;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** The objects of a {@link MemoryStore}. */
record MemoryObjects(MemoryStore store) implements ObjectStore {
    record Stored(ObjectInfo info, ByteBuffer bytes, List<ObjectPart> parts, long order) {}

    @Override
    public Lookup lookup(String name, String key, String versionId) {
        synchronized (store) {
            var bucket = store.get(name);
            var stored = MemoryVersions.of(store, bucket, key).find(versionId);
            return new Lookup(bucket, stored == null ? null : new MemoryHandle(store, stored));
        }
    }

    @Override
    public ObjectInfo put(
            Bucket bucket, NewObject object, Payload payload, WriteCondition condition, ObjectHandle replaced) {
        MemoryStore.storageClass(object);
        var bytes = ByteBuffer.wrap(MemoryStore.drain(payload));
        var attributes = new HashMap<>(object.attributes());
        attributes.putAll(payload.attributes());
        return publish(
                bucket,
                new NewObject(object.key(), object.storageClass(), attributes),
                payload.etag(),
                bytes,
                List.of(),
                condition);
    }

    @Override
    public ObjectInfo copy(Bucket bucket, NewObject object, ObjectHandle source, WriteCondition condition) {
        var stored = ((MemoryHandle) source).stored();
        return publish(bucket, object, stored.info().etag(), stored.bytes(), stored.parts(), condition);
    }

    @Override
    public ObjectInfo patch(
            Bucket bucket, ObjectHandle current, long offset, Payload payload, AttributeChanges changes) {
        var old = ((MemoryHandle) current).stored();
        byte[] patch = MemoryStore.drain(payload);
        var bytes = ByteBuffer.allocate((int) Math.max(old.info().size(), offset + patch.length));
        bytes.put(0, old.bytes(), 0, old.bytes().limit()).put((int) offset, patch);
        var attributes = changes.applyTo(old.info().attributes());
        attributes.putAll(payload.attributes());
        synchronized (store) {
            var latest = MemoryVersions.of(store, bucket, old.info().key()).current();
            if (latest == null || latest.info().revision() != old.info().revision()) throw failure(Reason.CHANGED);
            return publish(
                    bucket,
                    new NewObject(old.info().key(), old.info().storageClass(), attributes),
                    payload.etag(),
                    bytes,
                    List.of(),
                    WriteCondition.ALWAYS);
        }
    }

    ObjectInfo publish(
            Bucket bucket,
            NewObject object,
            String etag,
            ByteBuffer bytes,
            List<ObjectPart> parts,
            WriteCondition condition) {
        synchronized (store) {
            var versions = MemoryVersions.of(store, bucket, object.key());
            check(condition, versions.current());
            return versions.push(object, etag, bytes, parts);
        }
    }

    private static void check(WriteCondition condition, Stored current) {
        switch (condition) {
            case WriteCondition.Always _ -> {}
            case WriteCondition.IfUnchanged(long revision, WriteCondition also) -> {
                if (current == null || current.info().revision() != revision) throw failure(Reason.CHANGED);
                check(also, current);
            }
            case WriteCondition.IfAbsent _ -> {
                if (current != null) throw failure(Reason.PRECONDITION_FAILED);
            }
            case WriteCondition.IfNoneMatch(String etag) -> {
                if (current != null && current.info().etag().equals(etag)) throw failure(Reason.PRECONDITION_FAILED);
            }
            case WriteCondition.IfPresent _ -> {
                if (current == null) throw failure(Reason.NO_SUCH_KEY);
            }
            case WriteCondition.IfMatch(String etag) -> {
                if (current == null) throw failure(Reason.NO_SUCH_KEY);
                if (!current.info().etag().equals(etag)) throw failure(Reason.PRECONDITION_FAILED);
            }
        }
    }

    @Override
    public void update(Bucket bucket, String key, String versionId, AttributeChanges changes) {
        synchronized (store) {
            MemoryVersions.of(store, bucket, key).update(versionId, changes, false);
        }
    }

    @Override
    public void updateBypassingGovernance(Bucket bucket, String key, String versionId, AttributeChanges changes) {
        synchronized (store) {
            MemoryVersions.of(store, bucket, key).update(versionId, changes, true);
        }
    }

    @Override
    public Set<String> storageClasses() {
        return MemoryStore.CLASSES;
    }

    @Override
    public void changeClasses(Bucket bucket, List<ClassChange> changes) {
        synchronized (store) {
            if (store.contents(bucket).bucket.revision() != bucket.revision()) return;
            changes.forEach(
                    change -> MemoryVersions.of(store, bucket, change.key()).changeClass(change));
        }
    }

    @Override
    public List<Deleted> delete(Bucket bucket, DeleteBatch batch) {
        synchronized (store) {
            long revision = store.contents(bucket).bucket.revision();
            if (batch.ifBucketRevision() != null && batch.ifBucketRevision() != revision) throw failure(Reason.CHANGED);
            return batch.deletions().stream()
                    .map(deletion ->
                            MemoryVersions.of(store, bucket, deletion.key()).delete(deletion, batch.markerAttributes()))
                    .toList();
        }
    }

    @Override
    public Page<ObjectInfo> list(Bucket bucket, ListQuery query) {
        synchronized (store) {
            var all = allKeys(bucket)
                    .map(MemoryVersions::current)
                    .filter(Objects::nonNull)
                    .map(Stored::info)
                    .toList();
            return MemoryStore.page(all, ObjectInfo::key, query, _ -> false);
        }
    }

    @Override
    public Page<ObjectVersion> listVersions(Bucket bucket, ListQuery query, String afterVersionId) {
        synchronized (store) {
            var all = allKeys(bucket)
                    .flatMap(key -> key.list(key.key().equals(query.after()) ? afterVersionId : null).stream())
                    .toList();
            return MemoryStore.page(all, version -> version.info().key(), query, _ -> afterVersionId != null);
        }
    }

    private Stream<MemoryVersions> allKeys(Bucket bucket) {
        return store.contents(bucket).objects.keySet().stream().map(key -> MemoryVersions.of(store, bucket, key));
    }
}
