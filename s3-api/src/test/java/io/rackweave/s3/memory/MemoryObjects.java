package io.rackweave.s3.memory;

import static io.rackweave.s3.memory.MemoryStore.failure;

import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.Deleted;
import io.rackweave.s3.store.Deletion;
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
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;

/** The objects of a {@link MemoryStore}. */
record MemoryObjects(MemoryStore store) implements ObjectStore {
    record Stored(ObjectInfo info, ByteBuffer bytes, List<ObjectPart> parts) {}

    @Override
    public Lookup lookup(String name, String key, String versionId) {
        synchronized (store) {
            var bucket = store.get(name);
            var stored = isCurrent(versionId) ? store.contents(bucket).objects.get(key) : null;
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
            var latest = store.contents(bucket).objects.get(old.info().key());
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
            var objects = store.contents(bucket).objects;
            check(condition, objects.get(object.key()));
            var info = new ObjectInfo(
                    object.key(),
                    ObjectInfo.NULL_VERSION,
                    false,
                    bytes.limit(),
                    etag,
                    Instant.now(),
                    MemoryStore.storageClass(object),
                    parts.size(),
                    object.attributes(),
                    store.nextId());
            objects.put(object.key(), new Stored(info, bytes, parts));
            return info;
        }
    }

    private static void check(WriteCondition condition, Stored current) {
        switch (condition) {
            case WriteCondition.Always _ -> {}
            case WriteCondition.IfAbsent _ -> {
                if (current != null) throw failure(Reason.PRECONDITION_FAILED);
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
            var objects = store.contents(bucket).objects;
            var stored = objects.get(key);
            if (stored == null) throw failure(Reason.NO_SUCH_KEY);
            var old = stored.info();
            var info = new ObjectInfo(
                    key,
                    versionId,
                    false,
                    old.size(),
                    old.etag(),
                    old.modified(),
                    old.storageClass(),
                    old.partCount(),
                    MemoryStore.apply(changes, old.attributes(), old.revision()),
                    store.nextId());
            objects.put(key, new Stored(info, stored.bytes(), stored.parts()));
        }
    }

    @Override
    public List<Deleted> delete(Bucket bucket, List<Deletion> deletions) {
        synchronized (store) {
            var objects = store.contents(bucket).objects;
            for (var deletion : deletions) {
                if (isCurrent(deletion.versionId())) objects.remove(deletion.key());
            }
            return Collections.nCopies(deletions.size(), new Deleted(ObjectInfo.NULL_VERSION, false));
        }
    }

    @Override
    public Page<ObjectInfo> list(Bucket bucket, ListQuery query) {
        synchronized (store) {
            var all = store.contents(bucket).objects.values().stream()
                    .map(Stored::info)
                    .toList();
            return MemoryStore.page(all, ObjectInfo::key, query, _ -> false);
        }
    }

    @Override
    public Page<ObjectVersion> listVersions(Bucket bucket, ListQuery query, String afterVersionId) {
        var page = list(bucket, query);
        var versions = page.entries().stream()
                .map(info -> new ObjectVersion(info, true))
                .toList();
        return new Page<>(versions, page.commonPrefixes(), page.truncated());
    }

    private static boolean isCurrent(String versionId) {
        return versionId == null || versionId.equals(ObjectInfo.NULL_VERSION);
    }
}
