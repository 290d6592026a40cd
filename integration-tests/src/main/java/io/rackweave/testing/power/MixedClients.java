package io.rackweave.testing.power;

import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * A client of small objects and one of large ones on each gateway. Each round puts an object, reads it and an older
 * one, and deletes a third. No request is tried twice.
 */
public final class MixedClients implements AutoCloseable {
    private static final int[] SIZES = {3000, 600_000};
    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    private static final Duration PAUSE = Duration.ofMillis(100);

    private final String bucket;
    private final List<Thread> threads = new ArrayList<>();
    private final List<AtomicInteger> rounds = new ArrayList<>();
    private final Map<String, SeededBytes> acknowledged = new ConcurrentHashMap<>();
    private final Map<String, Long> longestNanos = new ConcurrentHashMap<>();
    private final List<String> failures = new CopyOnWriteArrayList<>();
    private final AtomicLong requests = new AtomicLong();
    private final AtomicLong serial = new AtomicLong();
    private volatile boolean stopping;

    /** Makes the bucket, and starts. */
    public MixedClients(List<NodeProcess> gateways, String bucket) {
        this.bucket = bucket;
        gateways.getFirst().s3().createBucket(request -> request.bucket(bucket));
        for (NodeProcess gateway : gateways) {
            for (int size : SIZES) {
                var done = new AtomicInteger();
                rounds.add(done);
                threads.add(Thread.ofPlatform().daemon().start(() -> run(gateway, size, done)));
            }
        }
    }

    private void run(NodeProcess gateway, int size, AtomicInteger done) {
        var kept = new ArrayList<String>();
        while (!stopping) {
            try (LeanS3 s3 = gateway.leanS3(TIMEOUT)) {
                kept.add(put(s3, size));
                get(s3, kept.getLast());
                get(s3, kept.get(kept.size() / 2));
                String doomed = put(s3, size);
                acknowledged.remove(doomed);
                send(s3, "DELETE", doomed, new byte[0]);
                done.incrementAndGet();
            } catch (IOException e) {
                failures.add("through " + gateway + ": " + e.getMessage());
            }
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }

    private String put(LeanS3 s3, int size) throws IOException {
        var object = new SeededBytes(serial.incrementAndGet(), size);
        String key = "key" + object.seed();
        send(s3, "PUT", key, object.open().readAllBytes());
        acknowledged.put(key, object);
        return key;
    }

    private void get(LeanS3 s3, String key) throws IOException {
        SeededBytes expected = acknowledged.get(key);
        byte[] body = send(s3, "GET", key, new byte[0]);
        if (expected == null || !Arrays.equals(body, expected.open().readAllBytes())) {
            throw new IOException("GET " + key + " gave wrong bytes");
        }
    }

    private byte[] send(LeanS3 s3, String method, String key, byte[] body) throws IOException {
        long start = System.nanoTime();
        requests.incrementAndGet();
        try {
            LeanS3.Response response = s3.send(method, "/" + bucket + "/" + key, Map.of(), body);
            if (response.status() / 100 != 2) {
                throw new IOException(method + " " + key + " gave " + response.status() + " " + response.text());
            }
            return response.body();
        } finally {
            longestNanos.merge(method, System.nanoTime() - start, Math::max);
        }
    }

    /** Waits until each client has done a whole round that began after this call. */
    public void awaitARound() {
        for (AtomicInteger done : rounds) {
            int wanted = done.get() + 2;
            try {
                Poll.until("each client finishes a round", TIMEOUT.multipliedBy(2), () -> done.get() >= wanted);
            } catch (IllegalStateException e) {
                throw new IllegalStateException(
                        e.getMessage() + "; the last failure was "
                                + failures.reversed().stream().findFirst(),
                        e);
            }
        }
    }

    public Duration longest(String method) {
        return Duration.ofNanos(longestNanos.getOrDefault(method, 0L));
    }

    public long requests() {
        return requests.get();
    }

    public List<String> failures() {
        return List.copyOf(failures);
    }

    /** Reads every object that was acknowledged and not deleted. Call it after {@link #close}. */
    public void verifyThrough(NodeProcess node) {
        acknowledged.forEach((key, object) -> object.verify(node.s3(), bucket, key));
    }

    @Override
    public void close() throws InterruptedException {
        stopping = true;
        for (Thread thread : threads) {
            thread.join();
        }
    }
}
