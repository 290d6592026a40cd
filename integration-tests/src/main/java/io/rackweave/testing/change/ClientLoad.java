package io.rackweave.testing.change;

import io.rackweave.testing.SeededBytes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import software.amazon.awssdk.services.s3.S3Client;

/** Clients that never retry. Each overwrites keys of its own, small and large, and reads those and older objects. */
public final class ClientLoad implements AutoCloseable {
    private static final int KEYS_A_CLIENT = 8;
    private static final long SMALL_BYTES = 4000;
    private static final long LARGE_BYTES = 200_000;

    private final String bucket;
    private final Map<String, SeededBytes> older;
    private final Duration pause;
    private final Map<String, SeededBytes> written = new ConcurrentHashMap<>();
    private final List<RuntimeException> errors = new CopyOnWriteArrayList<>();
    private final AtomicLong requests = new AtomicLong();
    private final List<Thread> threads = new ArrayList<>();
    private volatile boolean stopped;

    /** Starts one client for each gateway. */
    public ClientLoad(List<S3Client> gateways, String bucket, Map<String, SeededBytes> older, Duration pause) {
        this.bucket = bucket;
        this.older = older;
        this.pause = pause;
        for (S3Client gateway : gateways) {
            int client = threads.size();
            threads.add(Thread.startVirtualThread(() -> run(gateway, client)));
        }
    }

    private void run(S3Client s3, int client) {
        var random = new Random(client);
        List<String> olderKeys = List.copyOf(older.keySet());
        while (!stopped) {
            int number = random.nextInt(KEYS_A_CLIENT);
            String key = "load/" + client + "/" + number;
            var bytes = new SeededBytes(random.nextLong(), number % 4 == 0 ? LARGE_BYTES : SMALL_BYTES);
            String olderKey = olderKeys.get(random.nextInt(olderKeys.size()));
            try {
                written.remove(key);
                bytes.put(s3, bucket, key);
                written.put(key, bytes);
                bytes.verify(s3, bucket, key);
                Objects.requireNonNull(older.get(olderKey)).verify(s3, bucket, olderKey);
                requests.addAndGet(3);
            } catch (RuntimeException e) {
                errors.add(e);
            }
            LockSupport.parkNanos(pause.toNanos());
        }
    }

    /** The last acknowledged content of each key. */
    public Map<String, SeededBytes> written() {
        return written;
    }

    public List<RuntimeException> errors() {
        return errors;
    }

    public long requests() {
        return requests.get();
    }

    @Override
    public void close() {
        stopped = true;
        try {
            for (Thread thread : threads) thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
