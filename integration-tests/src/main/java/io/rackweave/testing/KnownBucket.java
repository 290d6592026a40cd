package io.rackweave.testing;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** A bucket whose every object is known, so that all can be read back and the chunks on disk accounted for. */
public final class KnownBucket {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final String bucket;
    private final Map<String, SeededBytes> objects = new ConcurrentHashMap<>();
    private final AtomicLong seeds = new AtomicLong();
    private final AtomicLong failedWrites = new AtomicLong();

    public KnownBucket(S3Client s3, String bucket) {
        this.bucket = bucket;
        s3.createBucket(request -> request.bucket(bucket));
    }

    /** Writes until it is acknowledged. */
    public void put(S3Client s3, String key, long size) {
        var bytes = new SeededBytes(seeds.incrementAndGet(), size);
        Poll.until(key + " is written", PATIENCE, () -> {
            try {
                bytes.put(s3, bucket, key);
                return true;
            } catch (SdkException _) {
                failedWrites.incrementAndGet();
                return false;
            }
        });
        objects.put(key, bytes);
    }

    /**
     * Overwrites and reads the objects in turn, and adds new ones, until the answer is closed. Closing throws if a read
     * failed for another reason than an unavailable cluster, or gave wrong bytes.
     */
    public AutoCloseable load(S3Client s3, Duration pause) {
        List<String> keys = objects.keySet().stream().sorted().toList();
        var stop = new CompletableFuture<Void>();
        var work = new FutureTask<Void>(() -> {
            for (int turn = 0; !stop.isDone(); turn++) {
                String key = keys.get(turn % keys.size());
                SeededBytes old = requireNonNull(objects.get(key));
                try {
                    old.verify(s3, bucket, key);
                } catch (S3Exception e) {
                    if (e.statusCode() != 503) throw e;
                }
                // Most objects stay as they were, for whatever runs beside the load to work on.
                put(s3, turn % keys.size() % 5 == 0 ? key : "load-" + turn % 64, old.size());
                Thread.sleep(pause);
            }
            return null;
        });
        Thread.startVirtualThread(work);
        return () -> {
            stop.complete(null);
            work.get();
        };
    }

    /** Throws unless every object reads back as it was last acknowledged. */
    public void verify(S3Client s3) {
        objects.forEach((key, bytes) -> bytes.verify(s3, bucket, key));
    }

    /** Each stripe that an object uses, once, as the admin API locates it. */
    public Collection<JsonNode> stripes(AdminClient admin) {
        Map<String, JsonNode> stripes = new HashMap<>();
        for (String key : objects.keySet()) {
            admin.get("/admin/v1/locate?bucket=" + bucket + "&key=" + key)
                    .required("stripes")
                    .forEach(stripe -> stripes.put(stripe.required("id").asText(), stripe));
        }
        return stripes.values();
    }

    /** How many chunk files the objects account for. */
    public int chunkFiles(AdminClient admin) {
        return stripes(admin).stream()
                .flatMap(stripe -> stripe.required("chunks").valueStream())
                .mapToInt(chunk -> chunk.required("nodes").size())
                .sum();
    }

    public int objects() {
        return objects.size();
    }

    public long writes() {
        return seeds.get();
    }

    public long failedWrites() {
        return failedWrites.get();
    }
}
