package io.rackweave.benchmarks.bounds;

import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.Poll;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;

/** Sends requests as an SDK would, again after each SlowDown, and counts every answer by its status. Thread-safe. */
final class Answers {
    private static final String SLOW_DOWN = "503 SlowDown";

    private final Map<String, Integer> counts = new ConcurrentSkipListMap<>();

    /** Returns the last answer. */
    LeanS3.Response send(LeanS3 s3, LeanRequest request) throws IOException {
        long start = System.nanoTime();
        for (int pauseMillis = 20; ; pauseMillis = Math.min(2000, 2 * pauseMillis)) {
            LeanS3.Response response = sendOnce(s3, request);
            if (!response.outcome().equals(SLOW_DOWN) || Poll.since(start).compareTo(SmallHeaps.TIMEOUT) > 0)
                return response;
            LockSupport.parkNanos(Duration.ofMillis(pauseMillis).toNanos());
        }
    }

    LeanS3.Response require(LeanS3 s3, LeanRequest request) throws IOException {
        LeanS3.Response response = send(s3, request);
        if (response.status() >= 300) throw new IOException(request.describe(response));
        return response;
    }

    void requireBytes(LeanS3 s3, String target, byte[] wanted) throws IOException {
        int differs = Arrays.mismatch(
                wanted, require(s3, LeanRequest.of("GET", target)).body());
        if (differs >= 0) throw new IOException(target + " differs at byte " + differs);
    }

    private LeanS3.Response sendOnce(LeanS3 s3, LeanRequest request) throws IOException {
        try {
            LeanS3.Response response = request.send(s3);
            counts.merge(response.outcome(), 1, Integer::sum);
            return response;
        } catch (IOException e) {
            counts.merge("no answer", 1, Integer::sum);
            throw e;
        }
    }

    boolean areAllSuccessOrSlowDown() {
        return counts.keySet().stream().allMatch(outcome -> outcome.startsWith("2") || outcome.equals(SLOW_DOWN));
    }

    @Override
    public String toString() {
        return counts.entrySet().stream()
                .map(entry -> entry.getKey() + ": " + entry.getValue())
                .collect(Collectors.joining(", "));
    }
}
