package io.rackweave.benchmarks.upgrade;

import io.rackweave.config.NodeId;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Clients that write and read without a break. Each has keys of its own, and sends each request through another node,
 * so that each release reads and changes what the other wrote.
 */
final class Writers implements AutoCloseable {
    private enum Action {
        PUT,
        APPEND,
        PATCH,
        COPY,
        UPLOAD,
        DELETE,
        GET
    }

    private record Route(NodeId node, Action action) {}

    private static final int CLIENTS = 3;
    private static final int KEYS_OF_A_CLIENT = 4;
    private static final Duration PAUSE = Duration.ofMillis(30);

    private final ProcessCluster cluster;
    private final TrackedObject fragmented;
    private final Consumer<String> findings;
    private final Queue<TrackedObject> objects = new ConcurrentLinkedQueue<>();
    private final Set<Route> served = ConcurrentHashMap.newKeySet();
    private final AtomicInteger keys = new AtomicInteger();
    private final AtomicInteger answered = new AtomicInteger();
    private final AtomicInteger failed = new AtomicInteger();
    private final List<Thread> threads;
    private volatile String lastError = "none";
    private volatile boolean running = true;

    /** @param fragmented an object that does not change meanwhile, of which half of the new keys start as a copy */
    Writers(ProcessCluster cluster, TrackedObject fragmented, Consumer<String> findings) {
        this.cluster = cluster;
        this.fragmented = fragmented;
        this.findings = findings;
        threads = IntStream.range(0, CLIENTS)
                .mapToObj(seed -> Thread.startVirtualThread(() -> run(new SplittableRandom(seed))))
                .toList();
    }

    /** Waits until every running node has served every kind of request once more. */
    void awaitEveryAction() {
        served.clear();
        try {
            Poll.until(
                    "every node serves every kind of request",
                    RollingUpgrade.TIMEOUT,
                    () -> unserved().isEmpty());
        } catch (IllegalStateException e) {
            throw new IllegalStateException("Not served: " + unserved() + ". The last error: " + lastError, e);
        }
    }

    private List<Route> unserved() {
        return routes().filter(route -> !served.contains(route)).toList();
    }

    private Stream<Route> routes() {
        return cluster.running().stream()
                .flatMap(node -> Stream.of(Action.values()).map(action -> new Route(node.id(), action)));
    }

    private void run(SplittableRandom random) {
        var own = new ArrayList<TrackedObject>();
        while (running) {
            List<Route> unserved = unserved();
            List<Route> choices = unserved.isEmpty() ? routes().toList() : unserved;
            Route route = choices.get(random.nextInt(choices.size()));
            try (LeanS3 s3 = cluster.node(route.node()).leanS3(RollingUpgrade.TIMEOUT)) {
                own.removeIf(object -> !object.exists());
                if (own.size() < KEYS_OF_A_CLIENT) own.add(create(s3, random));
                act(s3, route.action(), own, random);
                served.add(route);
                answered.incrementAndGet();
            } catch (IOException e) {
                lastError = route + ": " + e.getMessage();
                failed.incrementAndGet();
            } catch (RuntimeException e) {
                findings.accept(route + ": " + e);
            }
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }

    private TrackedObject create(LeanS3 s3, SplittableRandom random) throws IOException {
        String bucket = random.nextInt(4) == 0 ? OldData.VERSIONED : OldData.PLAIN;
        var object = new TrackedObject(
                "/" + bucket + "/key-" + keys.incrementAndGet(), random.nextInt(5) == 0 ? OldData.SSE_S3 : Map.of());
        objects.add(object);
        if (bucket.equals(OldData.PLAIN) && random.nextBoolean()) object.copyFrom(s3, fragmented);
        else object.put(s3, bytes(random));
        return object;
    }

    private void act(LeanS3 s3, Action action, List<TrackedObject> own, SplittableRandom random) throws IOException {
        int at = random.nextInt(own.size());
        TrackedObject object = own.get(at);
        switch (action) {
            case PUT -> object.put(s3, bytes(random));
            case APPEND -> object.append(s3, bytes(random));
            case PATCH -> {
                byte[] bytes = bytes(random);
                int offset = random.nextInt(object.bytes().length);
                object.patch(s3, offset, Arrays.copyOf(bytes, Math.min(bytes.length, object.bytes().length - offset)));
            }
            case COPY -> {
                // The client goes on with the copy, so the original has to outlast the rest of the upgrade unchanged.
                TrackedObject copy = object.sibling("c");
                objects.add(copy);
                own.set(at, copy);
                copy.copyFrom(s3, object);
            }
            case UPLOAD -> {
                var upload = new OpenUpload(s3, object);
                upload.addPart(s3, bytes(random));
                upload.complete(s3);
            }
            case DELETE -> object.delete(s3);
            case GET -> object.verify(s3);
        }
    }

    /** Mostly for a slot, and now and then for a stripe of its own. */
    private static byte[] bytes(SplittableRandom random) {
        byte[] bytes = new byte[random.nextInt(8) == 0 ? random.nextInt(140_000, 200_000) : random.nextInt(1, 4000)];
        random.nextBytes(bytes);
        return bytes;
    }

    /** Every key that was ever written. They may be used only once this is closed. */
    List<TrackedObject> objects() {
        return List.copyOf(objects);
    }

    @Override
    public String toString() {
        return answered + " requests answered, " + failed + " cut off or refused with 503";
    }

    @Override
    public void close() throws InterruptedException {
        running = false;
        for (Thread thread : threads) thread.join();
    }
}
