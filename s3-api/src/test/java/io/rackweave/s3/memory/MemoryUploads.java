package io.rackweave.s3.memory;

import static io.rackweave.s3.memory.MemoryStore.failure;

import io.rackweave.s3.protocol.Utf8;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.Completion;
import io.rackweave.s3.store.ContentKey;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.NewObject;
import io.rackweave.s3.store.ObjectInfo;
import io.rackweave.s3.store.ObjectPart;
import io.rackweave.s3.store.Page;
import io.rackweave.s3.store.Payload;
import io.rackweave.s3.store.StoreException.Reason;
import io.rackweave.s3.store.Upload;
import io.rackweave.s3.store.UploadStore;
import io.rackweave.s3.store.UploadedPart;
import io.rackweave.s3.store.WriteCondition;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The uploads of a {@link MemoryStore}. */
record MemoryUploads(MemoryStore store) implements UploadStore {
    record Piece(UploadedPart part, ByteBuffer bytes) {}

    record Pending(Upload upload, NavigableMap<Integer, Piece> pieces) {}

    @Override
    public Upload create(Bucket bucket, NewObject object) {
        synchronized (store) {
            String id = HexFormat.of().toHexDigits(store.nextId());
            var upload =
                    new Upload(object.key(), id, Instant.now(), MemoryStore.storageClass(object), object.attributes());
            store.contents(bucket).uploads.put(id, new Pending(upload, new TreeMap<>()));
            return upload;
        }
    }

    @Override
    public void requireKey(ContentKey key) {}

    @Override
    public Upload get(Bucket bucket, String key, String uploadId) {
        return pending(bucket, key, uploadId).upload();
    }

    private Pending pending(Bucket bucket, String key, String uploadId) {
        synchronized (store) {
            var pending = store.contents(bucket).uploads.get(uploadId);
            if (pending == null || !pending.upload().key().equals(key)) throw failure(Reason.NO_SUCH_UPLOAD);
            return pending;
        }
    }

    private NavigableMap<Integer, Piece> pieces(Bucket bucket, Upload upload) {
        return pending(bucket, upload.key(), upload.id()).pieces();
    }

    @Override
    public UploadedPart putPart(Bucket bucket, Upload upload, int number, Payload payload) {
        byte[] bytes = MemoryStore.drain(payload);
        var part = new UploadedPart(
                number, bytes.length, payload.etag(), Instant.now(), payload.attributes(), store.nextId());
        synchronized (store) {
            pieces(bucket, upload).put(number, new Piece(part, ByteBuffer.wrap(bytes)));
        }
        return part;
    }

    @Override
    public List<UploadedPart> parts(Bucket bucket, Upload upload, int after, int limit) {
        synchronized (store) {
            return pieces(bucket, upload).tailMap(after, false).values().stream()
                    .limit(limit)
                    .map(Piece::part)
                    .toList();
        }
    }

    @Override
    public ObjectInfo complete(Bucket bucket, Upload upload, Completion completion, WriteCondition condition) {
        synchronized (store) {
            var pieces = pieces(bucket, upload);
            var bytes = ByteBuffer.allocate((int)
                    completion.parts().stream().mapToLong(UploadedPart::size).sum());
            var parts = new ArrayList<ObjectPart>();
            for (var part : completion.parts()) {
                var piece = pieces.get(part.number());
                if (piece.part().revision() != part.revision()) throw failure(Reason.INVALID_PART);
                parts.add(new ObjectPart(parts.size() + 1, bytes.position(), part.size(), part.attributes()));
                bytes.put(piece.bytes().duplicate());
            }
            var object = new NewObject(upload.key(), upload.storageClass(), completion.attributes());
            var info =
                    new MemoryObjects(store).publish(bucket, object, completion.etag(), bytes.flip(), parts, condition);
            abort(bucket, upload);
            return info;
        }
    }

    @Override
    public void abort(Bucket bucket, Upload upload) {
        synchronized (store) {
            if (store.contents(bucket).uploads.remove(upload.id()) == null) throw failure(Reason.NO_SUCH_UPLOAD);
        }
    }

    @Override
    public Page<Upload> list(Bucket bucket, ListQuery query, String afterUploadId) {
        synchronized (store) {
            var all = store.contents(bucket).uploads.values().stream()
                    .map(Pending::upload)
                    .sorted(Comparator.comparing(Upload::key, Utf8::compare))
                    .toList();
            return MemoryStore.page(
                    all,
                    Upload::key,
                    query,
                    upload -> afterUploadId != null && upload.id().compareTo(afterUploadId) > 0);
        }
    }
}
