package io.rackweave.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.memory.MemoryStore;
import io.rackweave.s3.store.BucketStore;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.Storage;
import io.rackweave.s3.store.UploadStore;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Clock;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/**
 * The input is a line of method and target, headers, an empty line and a body. It is signed and sent to a server, so that
 * it reaches each operation's own reading of headers and XML. Neither it nor a read of what it stored may be a fault.
 */
public final class RequestFuzzer implements AutoCloseable {
    private final TestServer server;
    private volatile MemoryStore store;

    public RequestFuzzer() throws IOException {
        var latest = new Storage(
                following(BucketStore.class, Storage::buckets),
                following(ObjectStore.class, Storage::objects),
                following(UploadStore.class, Storage::uploads));
        server = new TestServer(S3Limits.DEFAULT, Clock.systemUTC(), _ -> latest);
    }

    /** Each input gets a store of its own, so that it can be replayed alone. */
    private <T> T following(Class<T> type, Function<Storage, T> part) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(), new Class<?>[] {type}, (_, method, arguments) -> {
                    try {
                        return method.invoke(part.apply(store.storage()), arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                }));
    }

    public boolean accepts(byte[] input) throws IOException {
        String[] headAndBody = new String(input, ISO_8859_1).split("\n\n", 2);
        List<String> lines = List.of(headAndBody[0].split("[\r\n]+", -1));
        String[] first = lines.getFirst().split(" ", 2);
        if (first.length < 2 || !first[0].matches("[A-Z]+")) return false;

        store = new MemoryStore(server.allocator);
        store.create("bucket", Map.of());
        int status;
        try (var connection = server.connect()) {
            connection.write(server.raw("PUT", "/bucket/key").body("0123456789").wire()
                    + server.raw("POST", "/bucket/key?uploads").wire());
            assertThat(connection.read().status()).isEqualTo(200);
            String target =
                    first[1].replace("UPLOAD", connection.read().all("UploadId").getFirst());
            RawRequest request = server.raw(first[0], target);
            for (String line : lines.subList(1, lines.size())) {
                String[] field = line.split(":", 2);
                if (field.length == 2 && !field[0].isBlank())
                    request.header(field[0].toLowerCase(Locale.ROOT), field[1].strip());
            }
            connection.write(wire(request.body(headAndBody.length == 2 ? headAndBody[1] : "")));
            do {
                status = connection.readHead().status();
            } while (status == 100);
            assertThat(status).isNotEqualTo(500);
            if (status < 300 && !first[0].equals("GET")) assertReadable(target);
        }
        awaitRelease();
        return status < 400;
    }

    private static String wire(RawRequest request) {
        try {
            return request.wire();
        } catch (IllegalArgumentException _) {
            // A target that cannot be decoded cannot be signed either.
            return request.unsigned().wire();
        }
    }

    private void assertReadable(String target) throws IOException {
        try (var connection = server.connect()) {
            for (String read : List.of(target, "/bucket/key", "/bucket?versions")) {
                connection.write(wire(server.raw("GET", read).header("origin", "http://page")));
                assertThat(connection.read().status()).as(read).isNotEqualTo(500);
            }
        }
    }

    /** Not with Awaitility, which starts a thread each time. */
    private void awaitRelease() {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(20);
        while (store.openHandles() > 0 || server.allocator.metric().usedDirectMemory() > 0) {
            assertThat(System.nanoTime() - deadline)
                    .as("a buffer or a handle has leaked")
                    .isNegative();
            LockSupport.parkNanos(50_000);
        }
    }

    @Override
    public void close() {
        server.close();
    }
}
