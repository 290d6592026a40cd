package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.ByteSource;
import io.rackweave.s3.store.Lookup;
import io.rackweave.s3.store.ObjectHandle;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.Storage;
import io.rackweave.s3.store.StoreException;
import io.rackweave.s3.store.UploadStore;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Clock;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** What the server asks of a store, and what it does when the store is slow or fails. */
class StoreInteractionTest {
    private static final int OBJECT_BYTES = 48 << 20;

    private final List<String> calls = new CopyOnWriteArrayList<>();
    private volatile Consumer<String> beforeCall = _ -> {};

    private TestServer start(Duration stallTimeout) throws IOException {
        var limits = new S3Limits(9, 9, Duration.ofMinutes(1), stallTimeout, Duration.ofMinutes(1));
        return new TestServer(
                limits,
                Clock.systemUTC(),
                storage -> new Storage(
                        watched(BucketStore.class, storage.buckets()),
                        watched(ObjectStore.class, storage.objects()),
                        watched(UploadStore.class, storage.uploads())));
    }

    private TestServer start() throws IOException {
        return start(Duration.ofMinutes(1));
    }

    /** Records each call by its name, also on the handles and streams that come back. */
    private <T> T watched(Class<T> type, T target) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(), new Class<?>[] {type}, (_, method, arguments) -> {
                    calls.add(method.getName());
                    beforeCall.accept(method.getName());
                    try {
                        return switch (method.invoke(target, arguments)) {
                            case Lookup(var bucket, var object)
                            when object != null -> new Lookup(bucket, watched(ObjectHandle.class, object));
                            case ByteSource source -> watched(ByteSource.class, source);
                            case null -> null;
                            case Object result -> result;
                        };
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                }));
    }

    private void failOn(String name, int occurrence, RuntimeException failure) {
        calls.clear();
        beforeCall = call -> {
            if (call.equals(name) && Collections.frequency(calls, name) == occurrence) throw failure;
        };
    }

    private static StoreException unavailable() {
        return new StoreException(StoreException.Reason.UNAVAILABLE, "Too few nodes are up.");
    }

    private List<String> roundTrips(RawRequest request) {
        calls.clear();
        assertThat(request.send().status()).isEqualTo(200);
        return calls.stream()
                .filter(call -> !Set.of("info", "next", "length", "close").contains(call))
                .toList();
    }

    @Test
    void commonRequestsMakeTheFewestCalls() throws IOException {
        try (var server = start()) {
            assertThat(roundTrips(server.raw("PUT", "/bucket/k").body("v"))).containsExactly("lookup", "put");
            assertThat(roundTrips(server.raw("GET", "/bucket/k"))).containsExactly("lookup", "read");
            assertThat(roundTrips(server.raw("HEAD", "/bucket/k"))).containsExactly("lookup");
            var batch = server.raw("POST", "/bucket?delete")
                    .body("<Delete>" + "<Object><Key>k</Key></Object>".repeat(3) + "</Delete>");
            assertThat(roundTrips(batch)).containsExactly("get", "delete");
        }
    }

    @Test
    void aStoresFailuresBecomeS3sErrors() throws IOException {
        try (var server = start()) {
            var put = server.raw("PUT", "/bucket/k").body("v");
            failOn("put", 1, unavailable());
            assertThat(put.send().outcome()).isEqualTo("503 ServiceUnavailable");
            failOn("put", 1, new StoreException(StoreException.Reason.DISK_FULL, "full"));
            assertThat(put.send().outcome()).isEqualTo("507 InsufficientStorage");
            failOn("put", 1, new IllegalStateException("internal detail"));
            assertThat(put.send().body()).contains("InternalError").doesNotContain("internal detail");
        }
    }

    @Test
    void aReadThatFailsAtOnceIsAnErrorAndLaterCutsTheConnection() throws IOException {
        try (var server = start();
                var connection = server.connect()) {
            server.raw("PUT", "/bucket/k").body("x".repeat(1_000_000)).send();
            String get = server.raw("GET", "/bucket/k").wire();
            failOn("next", 1, unavailable());
            assertThat(connection.write(get).read().outcome()).isEqualTo("503 ServiceUnavailable");
            // The fifth call is the one that would have reported the end.
            failOn("next", 5, unavailable());
            assertThat(connection.write(get).readHead().status()).isEqualTo(200);
            assertThat(connection.countRest()).isLessThan(1_000_000);
        }
    }

    @Test
    void moreThanAThousandPartsAreFetchedInPages() throws IOException {
        try (var server = start();
                var connection = server.connect()) {
            String upload = "/bucket/k?uploadId="
                    + server.raw("POST", "/bucket/k?uploads")
                            .send()
                            .all("UploadId")
                            .getFirst();
            var parts = new StringBuilder();
            for (int number = 1; number <= 1001; number++) {
                String etag = connection
                        .write(server.raw("PUT", upload + "&partNumber=" + number)
                                .body("")
                                .wire())
                        .read()
                        .header("etag");
                parts.append("<Part><PartNumber>" + number + "</PartNumber><ETag>" + etag + "</ETag></Part>");
            }
            assertThat(server.raw("GET", upload + "&max-parts=5000").send().all("NextPartNumberMarker"))
                    .containsExactly("1000");
            calls.clear();
            var complete =
                    server.raw("POST", upload).body("<CompleteMultipartUpload>" + parts + "</CompleteMultipartUpload>");
            // Sizes are checked only once every part has been found.
            assertThat(complete.send().outcome()).isEqualTo("400 EntityTooSmall");
            assertThat(calls).filteredOn("parts"::equals).hasSize(2);
        }
    }

    @Test
    void aClientThatStopsReadingHoldsBackTheStoreAndIsDropped() throws IOException {
        try (var server = start(Duration.ofMillis(500));
                var connection = server.connect()) {
            // Through a second server, so that a busy machine cannot make the upload time out.
            try (var patient = server.startAt(0, S3Limits.DEFAULT, Clock.systemUTC(), server.store.storage())) {
                new RawRequest(TestServer.endpointOf(patient), "PUT", "/bucket/k")
                        .body("x".repeat(OBJECT_BYTES))
                        .send();
            }
            var peak = new AtomicLong();
            beforeCall = _ -> peak.accumulateAndGet(server.allocator.metric().usedDirectMemory(), Math::max);
            assertThat(connection
                            .write(server.raw("GET", "/bucket/k").wire())
                            .readHead()
                            .status())
                    .isEqualTo(200);
            await().atMost(Duration.ofMinutes(1)).until(() -> server.store.openHandles() == 0);
            assertThat(connection.countRest()).isLessThan(OBJECT_BYTES);
            assertThat(peak.get()).isBetween(1L, 4L << 20);
        }
    }

    @Test
    void aSlowStoreHoldsBackTheClient() throws IOException {
        try (var server = start()) {
            var gate = new Semaphore(0);
            beforeCall = call -> {
                if (call.equals("put")) gate.acquireUninterruptibly();
            };
            var response =
                    CompletableFuture.supplyAsync(server.raw("PUT", "/bucket/k").body("x".repeat(OBJECT_BYTES))::send);
            try {
                await().atMost(Duration.ofMinutes(1))
                        .during(Duration.ofMillis(500))
                        .untilAsserted(
                                () -> assertThat(server.allocator.metric().usedDirectMemory())
                                        .isBetween(1L << 19, 4L << 20));
            } finally {
                gate.release();
            }
            assertThat(response.join().status()).isEqualTo(200);
        }
    }
}
