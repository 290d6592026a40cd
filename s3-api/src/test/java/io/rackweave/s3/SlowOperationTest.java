package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Digests;
import io.rackweave.s3.contract.RawConnection;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.Storage;
import io.rackweave.s3.store.StoreException;
import io.rackweave.s3.store.UploadStore;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.time.Clock;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Copies and completions that take longer than a client waits for its first byte. */
class SlowOperationTest {
    private static final Duration LONG = Duration.ofMinutes(1);

    private final Semaphore gate = new Semaphore(0);
    private volatile boolean failing;
    private TestServer server;

    @BeforeEach
    void start() throws IOException {
        server = new TestServer(
                new S3Limits(9, 9, LONG, Duration.ofMillis(900), LONG),
                Clock.systemUTC(),
                storage -> new Storage(
                        storage.buckets(),
                        gated(ObjectStore.class, storage.objects()),
                        gated(UploadStore.class, storage.uploads())));
        server.raw("PUT", "/bucket/from").body("abc").send();
    }

    @AfterEach
    void stop() {
        gate.release(99);
        server.close();
    }

    private <T> T gated(Class<T> type, T target) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(), new Class<?>[] {type}, (_, method, arguments) -> {
                    if (Set.of("copy", "putPart", "complete").contains(method.getName())) {
                        gate.acquireUninterruptibly();
                        if (failing)
                            throw new StoreException(StoreException.Reason.UNAVAILABLE, "Too few nodes are up.");
                    }
                    return method.invoke(target, arguments);
                }));
    }

    /** Holds the store back until a space has come, and returns the whole body. */
    private String slowly(RawConnection connection, RawRequest request) throws IOException {
        var head = connection.write(request.wire()).readHead();
        assertThat(head.status()).isEqualTo(200);
        assertThat(head.headers())
                .containsEntry("transfer-encoding", "chunked")
                .containsKeys("date", "x-amz-request-id");
        var body = new StringBuilder(connection.readChunk()).append(connection.readChunk());
        gate.release();
        for (String chunk = connection.readChunk(); !chunk.isEmpty(); chunk = connection.readChunk())
            body.append(chunk);
        return body.toString();
    }

    private static String declarationThenSpacesThen(String root) {
        return "<\\?xml [^>]*>\n +<" + root + "[ >][^?]*</" + root + ">";
    }

    @Test
    void theDeclarationComesFirstAndOnceAndTheConnectionStaysUsable() throws IOException {
        try (var connection = server.connect()) {
            assertThat(slowly(connection, server.raw("PUT", "/bucket/to").header("x-amz-copy-source", "bucket/from")))
                    .matches(declarationThenSpacesThen("CopyObjectResult"));
            String upload = "/bucket/k?uploadId="
                    + connection
                            .write(server.raw("POST", "/bucket/k?uploads").wire())
                            .read()
                            .all("UploadId")
                            .getFirst();
            assertThat(slowly(
                            connection,
                            server.raw("PUT", upload + "&partNumber=1").header("x-amz-copy-source", "bucket/from")))
                    .matches(declarationThenSpacesThen("CopyPartResult"));
            String parts = "<Part><PartNumber>1</PartNumber><ETag>" + Digests.hex("MD5", "abc") + "</ETag></Part>";
            var complete =
                    server.raw("POST", upload).body("<CompleteMultipartUpload>" + parts + "</CompleteMultipartUpload>");
            assertThat(slowly(connection, complete).replace("?uploadId", ""))
                    .matches(declarationThenSpacesThen("CompleteMultipartUploadResult"));
            assertThat(connection
                            .write(server.raw("GET", "/bucket/k").wire())
                            .read()
                            .body())
                    .isEqualTo("abc");
        }
    }

    @Test
    void aLateFailureComesInsideThe200() throws IOException {
        failing = true;
        try (var connection = server.connect()) {
            assertThat(slowly(connection, server.raw("PUT", "/bucket/to").header("x-amz-copy-source", "bucket/from")))
                    .matches(declarationThenSpacesThen("Error"))
                    .contains("<Code>ServiceUnavailable</Code>");
        }
    }
}
