package io.rackweave.benchmarks.soak;

import io.rackweave.benchmarks.soak.Line.Pace;
import io.rackweave.testing.Poll;
import io.rackweave.testing.Presigner;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;

/** The ways in which clients behave, each with what the node owes it. */
final class Habits {
    /** What a client does on one connection. It throws if the node treats it wrongly. */
    @FunctionalInterface
    interface Visit {
        /** {@code key} is the client's own, and {@code round} counts its visits. */
        void pay(Line line, String key, int round) throws IOException, InterruptedException;
    }

    /** So many clients that repeat one visit. */
    record Habit(String name, int clients, Visit visit) {}

    private static final String BUCKET = "soak";

    /** Not far above the 1,000 bytes a second under which the node gives a writer up. */
    private static final Pace TRICKLE = new Pace(16 << 10, Duration.ofSeconds(10));

    private static final Pace SLOW_WRITE = new Pace(40 << 10, Duration.ofSeconds(10));
    private static final Pace SLOW_READ = new Pace(128 << 10, Duration.ofSeconds(2));

    /** Twice what the node waits for. */
    private static final Duration STALL = Duration.ofSeconds(60);

    private static final Duration PROMPT_PAUSE = Duration.ofSeconds(20);
    private static final Duration IDLE_PAUSE = Duration.ofSeconds(90);
    private static final int PIPELINED = 64;

    private final Presigner presigner;
    private final byte[] huge = content(0, 16 << 20);
    private final byte[] small = content(1, 128 << 10);

    /** Two of each, so that a read that follows an overwrite would notice the older one. */
    private final List<byte[]> tiny = List.of(content(2, 4 << 10), content(3, 4 << 10));

    private final List<byte[]> large = List.of(content(4, 1280 << 10), content(5, 1280 << 10));
    private final URI hugeUrl;
    private final URI smallUrl;
    private final Queue<Duration> promptTimes = new ConcurrentLinkedQueue<>();

    Habits(S3Client s3, Presigner presigner) throws IOException {
        this.presigner = presigner;
        s3.createBucket(request -> request.bucket(BUCKET));
        s3.putObject(request -> request.bucket(BUCKET).key("huge"), RequestBody.fromBytes(huge));
        s3.putObject(request -> request.bucket(BUCKET).key("small"), RequestBody.fromBytes(small));
        hugeUrl = url("GET", "huge");
        smallUrl = url("GET", "small");
    }

    private static byte[] content(long seed, int size) throws IOException {
        return new SeededBytes(seed, size).open().readAllBytes();
    }

    List<Habit> all() {
        return List.of(
                new Habit("Prompt, 4 KiB", 14, (line, key, round) -> prompt(line, key, tiny.get(round % 2))),
                new Habit("Prompt, 1.25 MiB", 6, (line, key, round) -> prompt(line, key, large.get(round % 2))),
                new Habit("Slow writer, 128 KiB", 140, (line, key, _) -> putAndGet(line, key, small, TRICKLE)),
                new Habit(
                        "Slow writer, 1.25 MiB",
                        100,
                        (line, key, round) -> putAndGet(line, key, large.get(round % 2), SLOW_WRITE)),
                new Habit("Slow reader, 128 KiB", 100, (line, _, _) -> get(line, smallUrl, small, TRICKLE)),
                new Habit("Slow reader, 16 MiB", 20, (line, _, _) -> get(line, hugeUrl, huge, SLOW_READ)),
                new Habit("Stalled writer, 128 KiB", 100, (line, key, _) -> stallWriting(line, key, small, 20_000)),
                new Habit("Stalled writer, 16 MiB", 60, (line, key, _) -> stallWriting(line, key, huge, 300_000)),
                new Habit(
                        "Stalled reader, 64 x 128 KiB",
                        10,
                        (line, _, _) -> stallReading(line, smallUrl, PIPELINED, small)),
                new Habit("Stalled reader, 16 MiB", 40, (line, _, _) -> stallReading(line, hugeUrl, 1, huge)),
                new Habit("Resets in mid-body", 20, this::reset),
                new Habit("Never ends its head", 200, (line, _, _) -> stallInHead(line)),
                new Habit("Idle between requests", 290, (line, _, _) -> idle(line)));
    }

    /** How long each prompt client's PUT and GET took together. */
    List<Duration> promptTimes() {
        return promptTimes.stream().sorted().toList();
    }

    private void prompt(Line line, String key, byte[] body) throws IOException, InterruptedException {
        long start = System.nanoTime();
        putAndGet(line, key, body, Pace.FULL_SPEED);
        promptTimes.add(Poll.since(start));
        Thread.sleep(PROMPT_PAUSE);
    }

    private void putAndGet(Line line, String key, byte[] body, Pace pace) throws IOException, InterruptedException {
        line.request("PUT", url("PUT", key), body.length);
        line.send(body, body.length, pace);
        line.expect(200);
        get(line, url("GET", key), body, Pace.FULL_SPEED);
    }

    private static void get(Line line, URI url, byte[] body, Pace pace) throws IOException, InterruptedException {
        line.request("GET", url, 0);
        line.receive(body, pace);
    }

    private void stallWriting(Line line, String key, byte[] body, int sent) throws IOException, InterruptedException {
        line.request("PUT", url("PUT", key), body.length);
        line.send(body, sent, Pace.FULL_SPEED);
        line.expect(400);
    }

    private static void stallReading(Line line, URI url, int requests, byte[] body)
            throws IOException, InterruptedException {
        for (int i = 0; i < requests; i++) line.request("GET", url, 0);
        Thread.sleep(STALL);
        line.expect(200);
        if (line.countRest() >= (long) requests * body.length) throw new IOException("the node waited for it");
    }

    private void reset(Line line, String key, int round) throws IOException, InterruptedException {
        line.abortOnClose();
        Thread.sleep(PROMPT_PAUSE);
        if (round % 2 == 0) {
            line.request("PUT", url("PUT", key), huge.length);
            line.send(huge, 700_000, Pace.FULL_SPEED);
        } else {
            line.request("GET", hugeUrl, 0);
            line.expect(200);
        }
    }

    private static void stallInHead(Line line) throws IOException {
        line.write("GET / HTTP/1.1\r\nHost: soak\r\nUser-Agent: " + "x".repeat(8000));
        line.countRest();
    }

    private void idle(Line line) throws IOException, InterruptedException {
        get(line, smallUrl, small, Pace.FULL_SPEED);
        Thread.sleep(IDLE_PAUSE);
    }

    private URI url(String method, String key) {
        return presigner.url(method, BUCKET, key);
    }
}
