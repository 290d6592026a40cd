package io.rackweave.s3.memory;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.rackweave.s3.protocol.Utf8;
import io.rackweave.s3.store.AttributeChanges;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.ListQuery;
import io.rackweave.s3.store.LockAttributes;
import io.rackweave.s3.store.NewObject;
import io.rackweave.s3.store.Page;
import io.rackweave.s3.store.Payload;
import io.rackweave.s3.store.Storage;
import io.rackweave.s3.store.StoreException;
import io.rackweave.s3.store.StoreException.Reason;
import io.rackweave.s3.store.Versioning;
import java.io.ByteArrayOutputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A store on the heap, and the simplest statement of what the storage interface means. */
public final class MemoryStore implements BucketStore {
    /** Guarded by the store's monitor, like all of its state. */
    static final Set<String> CLASSES = Set.of("STANDARD", "REDUCED_REDUNDANCY", "COLD");

    static final class Contents {
        Bucket bucket;
        final NavigableMap<String, List<MemoryObjects.Stored>> objects = new TreeMap<>(Utf8::compare);
        final NavigableMap<String, MemoryUploads.Pending> uploads = new TreeMap<>();
    }

    final ByteBufAllocator allocator;
    final AtomicInteger openHandles = new AtomicInteger();
    private final Map<String, Contents> buckets = new TreeMap<>();
    private final AtomicLong ids = new AtomicLong();

    public MemoryStore(ByteBufAllocator allocator) {
        this.allocator = allocator;
    }

    public Storage storage() {
        return new Storage(this, new MemoryObjects(this), new MemoryUploads(this));
    }

    /** Handles and streams that have not been closed. */
    public int openHandles() {
        return openHandles.get();
    }

    @Override
    public synchronized Bucket create(String name, Map<String, String> attributes) {
        if (buckets.containsKey(name)) throw failure(Reason.BUCKET_EXISTS);
        var contents = new Contents();
        contents.bucket = new Bucket(nextId(), name, Instant.now(), attributes, nextId());
        buckets.put(name, contents);
        return contents.bucket;
    }

    @Override
    public synchronized Bucket get(String name) {
        if (!buckets.containsKey(name)) throw failure(Reason.NO_SUCH_BUCKET);
        return buckets.get(name).bucket;
    }

    @Override
    public synchronized Stream<Bucket> list() {
        return buckets.values().stream().map(contents -> contents.bucket).toList().stream();
    }

    @Override
    public synchronized void update(Bucket bucket, AttributeChanges changes) {
        var contents = contents(bucket);
        var old = contents.bucket;
        var next = new Bucket(
                old.id(), old.name(), old.created(), apply(changes, old.attributes(), old.revision()), nextId());
        if (next.attributes().containsKey(LockAttributes.ENABLED) && Versioning.of(next) != Versioning.ENABLED) {
            throw failure(Reason.LOCK_NEEDS_VERSIONING);
        }
        contents.bucket = next;
    }

    @Override
    public synchronized void delete(Bucket bucket) {
        if (!contents(bucket).objects.values().stream().allMatch(List::isEmpty)) throw failure(Reason.BUCKET_NOT_EMPTY);
        buckets.remove(bucket.name());
    }

    synchronized Contents contents(Bucket bucket) {
        if (get(bucket.name()).id() != bucket.id()) throw failure(Reason.NO_SUCH_BUCKET);
        return buckets.get(bucket.name());
    }

    long nextId() {
        return ids.incrementAndGet();
    }

    static Map<String, String> apply(AttributeChanges changes, Map<String, String> attributes, long revision) {
        if (changes.ifRevision() != null && changes.ifRevision() != revision) throw failure(Reason.CHANGED);
        return changes.applyTo(attributes);
    }

    static String storageClass(NewObject object) {
        if (object.storageClass() == null) return "STANDARD";
        if (CLASSES.contains(object.storageClass())) return object.storageClass();
        throw failure(Reason.UNKNOWN_STORAGE_CLASS);
    }

    static byte[] drain(Payload payload) {
        var bytes = new ByteArrayOutputStream();
        for (ByteBuf piece = payload.next(); piece != null; piece = payload.next()) {
            if (!piece.isDirect() || !piece.isReadable()) throw new AssertionError("A buffer is empty or not direct");
            bytes.writeBytes(ByteBufUtil.getBytes(piece));
            piece.release();
        }
        return bytes.toByteArray();
    }

    /** Pages through entries that are in order; {@code resumes} picks those of the marker's own key. */
    static <T> Page<T> page(List<T> sorted, Function<T, String> keyOf, ListQuery query, Predicate<T> resumes) {
        var entries = new ArrayList<T>();
        var prefixes = new ArrayList<String>();
        for (T entry : sorted) {
            String key = keyOf.apply(entry);
            if (!key.startsWith(query.prefix())) continue;
            int at = query.delimiter().isEmpty()
                    ? -1
                    : key.indexOf(query.delimiter(), query.prefix().length());
            String name = at < 0 ? key : key.substring(0, at + query.delimiter().length());
            int order = Utf8.compare(name, query.after());
            boolean listed = order > 0 || (order == 0 && at < 0 && resumes.test(entry));
            if (!listed || (at >= 0 && prefixes.contains(name))) continue;
            if (entries.size() + prefixes.size() == query.limit()) return new Page<>(entries, prefixes, true);
            if (at < 0) entries.add(entry);
            else prefixes.add(name);
        }
        return new Page<>(entries, prefixes, false);
    }

    static StoreException failure(Reason reason) {
        return new StoreException(reason, reason.name());
    }
}
