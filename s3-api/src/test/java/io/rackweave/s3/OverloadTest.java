package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.rackweave.s3.contract.RawConnection;
import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.Storage;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Floods of requests that the store holds on to. A saturated node is one whose network thread is always late. */
class OverloadTest {
    private static final Duration LONG = Duration.ofMinutes(3);
    /** What a node runs at once before it has measured anything. */
    private static final int INITIAL_LIMIT =
            Math.max(32, 4 * Runtime.getRuntime().availableProcessors());

    private static final int FLOOD = 4 * INITIAL_LIMIT;

    private final CompletableFuture<Void> release = new CompletableFuture<>();
    private final AtomicInteger listingsInTheStore = new AtomicInteger();
    private final List<RawConnection> connections = new ArrayList<>();
    private TestServer server;

    private void start(int maxRequests, Duration stallTimeout) throws IOException {
        server = new TestServer(
                new S3Limits(maxRequests, 8192, LONG, stallTimeout, LONG),
                Clock.systemUTC(),
                storage -> new Storage(storage.buckets(), holdingListings(storage.objects()), storage.uploads()));
    }

    private ObjectStore holdingListings(ObjectStore store) {
        return (ObjectStore) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {ObjectStore.class}, (_, method, arguments) -> {
                    if (method.getName().equals("list")) {
                        listingsInTheStore.incrementAndGet();
                        release.join();
                    }
                    return method.invoke(store, arguments);
                });
    }

    /** A task that falls due always finds another ahead of it, and each of those takes more than the target delay. */
    private void saturate() {
        Runnable hog = () -> {
            long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(80);
            while (!release.isDone() && System.nanoTime() - end < 0) LockSupport.parkNanos(1_000_000);
        };
        var _ = server.group.scheduleWithFixedDelay(hog, 0, 1, TimeUnit.NANOSECONDS);
    }

    private void flood(String wire) throws IOException {
        for (int client = 0; client < FLOOD; client++)
            connections.add(server.connect().write(wire));
    }

    private void floodWithListings() throws IOException {
        flood(server.raw("GET", "/bucket").wire());
    }

    private String put() {
        return server.raw("PUT", "/bucket/k").body("x").send().outcome();
    }

    private List<String> outcomes() throws IOException {
        release.complete(null);
        var outcomes = new ArrayList<String>();
        for (RawConnection connection : connections)
            outcomes.add(connection.read().outcome());
        return outcomes;
    }

    @AfterEach
    void stop() throws IOException {
        release.complete(null);
        for (RawConnection connection : connections) connection.close();
        server.close();
    }

    @Test
    void aSaturatedNodeRunsFewOfAFloodAndTellsTheRestToSlowDown() throws IOException {
        start(4 * FLOOD, Duration.ofSeconds(3));
        saturate();
        floodWithListings();
        await().atMost(LONG).until(() -> listingsInTheStore.get() + server.answered.get() == FLOOD);

        assertThat(listingsInTheStore).hasValueLessThan(FLOOD / 2);
        assertThat(outcomes()).containsOnly("200", "503 SlowDown");
    }

    @Test
    void aPutWithTheSameKeyAndBucketPassesAFloodThatFillsTheQueue() throws IOException {
        start(FLOOD, LONG);
        saturate();
        floodWithListings();
        await().atMost(LONG).until(() -> server.server.admission().shed() > 0);

        assertThat(put()).isEqualTo("200");
        assertThat(outcomes()).containsOnly("200", "503 SlowDown");
    }

    @Test
    void idleClientsLeaveTheirPlacesToOthersOfTheirKind() throws IOException {
        start(4 * FLOOD, LONG);
        saturate();
        flood(server.raw("PUT", "/bucket/k").body("x").head());
        await().atMost(LONG)
                .until(() -> server.server.requestsInFlight() == FLOOD
                        && server.server.admission().waiting() == 0);

        assertThat(put()).isEqualTo("200");
        for (RawConnection connection : connections) connection.write("x");
        assertThat(outcomes()).containsOnly("200");
    }

    @Test
    void theLimitGrowsWhileRequestsOnlyWaitForTheStore() throws IOException {
        start(4 * FLOOD, LONG);
        floodWithListings();
        await().atMost(LONG).until(() -> listingsInTheStore.get() > INITIAL_LIMIT);

        assertThat(outcomes()).containsOnly("200");
    }

    @Test
    void aClientThatSendsARefusedBodyForLongerThanTheStallTimeoutStillReadsTheRefusal() throws Exception {
        Duration stallTimeout = Duration.ofSeconds(3);
        start(1, stallTimeout);
        connections.add(server.connect().write(server.raw("GET", "/bucket").wire()));
        await().atMost(LONG).until(() -> listingsInTheStore.get() == 1);
        String piece = "x".repeat(16 << 10);
        int pieces = 80;

        try (var upload = server.connect()) {
            upload.write(
                    server.raw("PUT", "/bucket/k").body(piece.repeat(pieces)).head());
            for (int sent = 0; sent < pieces; sent++) {
                upload.write(piece);
                Thread.sleep(stallTimeout.dividedBy(pieces * 3 / 4));
            }
            assertThat(upload.read().outcome()).isEqualTo("503 SlowDown");
        }
    }
}
