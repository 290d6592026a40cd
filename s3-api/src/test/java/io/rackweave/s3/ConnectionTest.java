package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.rackweave.s3.contract.RawConnection;
import io.rackweave.s3.http.S3Limits;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class ConnectionTest {
    private static final Duration LONG = Duration.ofMinutes(1);
    private static final Duration SHORT = Duration.ofMillis(300);

    private static TestServer limited(S3Limits limits) throws IOException {
        return new TestServer(limits, Clock.systemUTC(), UnaryOperator.identity());
    }

    /** Leaves a request in flight that waits for a body of one byte. */
    private static RawConnection startUpload(TestServer server) throws IOException {
        var connection = server.connect()
                .write(server.raw("PUT", "/bucket/k")
                        .header("expect", "100-continue")
                        .body("x")
                        .head());
        assertThat(connection.read().status()).isEqualTo(100);
        return connection;
    }

    @Test
    void pipelinedRequestsRunInOrder() throws IOException {
        try (var server = new TestServer();
                var connection = server.connect()) {
            var wire = new StringBuilder();
            for (int i = 0; i < 20; i++) {
                wire.append(server.raw("PUT", "/bucket/k").body("v" + i).wire());
                wire.append(server.raw("HEAD", "/bucket/absent").wire());
                wire.append(server.raw("GET", "/bucket/k").wire());
            }
            connection.write(wire.toString()).stopSending();
            for (int i = 0; i < 20; i++) {
                assertThat(connection.read().status()).isEqualTo(200);
                assertThat(connection.readHead().status()).isEqualTo(404);
                assertThat(connection.read().body()).isEqualTo("v" + i);
            }
            assertThat(connection.countRest()).isZero();
        }
    }

    @Test
    void anEmptyUploadGetsItsContinueToo() throws IOException {
        try (var server = new TestServer();
                var connection = server.connect()) {
            for (String target : List.of("/bucket/k", "/bucket/k", "/another")) {
                connection.write(server.raw("PUT", target)
                        .header("expect", "100-continue")
                        .body("")
                        .head());
                assertThat(connection.read().status()).isEqualTo(100);
                assertThat(connection.read().status()).isEqualTo(200);
            }
        }
    }

    @Test
    void anErrorInPlaceOfContinueClosesTheConnection() throws IOException {
        try (var server = new TestServer();
                var connection = server.connect()) {
            var response = connection
                    .write(server.raw("PUT", "/absent/k")
                            .header("expect", "100-continue")
                            .body("abc")
                            .head())
                    .read();
            assertThat(response.outcome() + " " + response.header("connection")).isEqualTo("404 NoSuchBucket close");
            assertThat(connection.write(server.raw("GET", "/").wire()).countRest())
                    .isZero();
        }
    }

    @Test
    void aClientThatSendsAllOfARefusedBodyStillGetsTheError() throws IOException {
        try (var server = new TestServer()) {
            assertThat(server.raw("PUT", "/absent/k")
                            .body("x".repeat(20 << 20))
                            .send()
                            .outcome())
                    .isEqualTo("404 NoSuchBucket");
        }
    }

    @Test
    void anIdleConnectionAndAnUnfinishedHeadAreClosed() throws IOException {
        try (var server = limited(new S3Limits(9, 9, SHORT, LONG, LONG));
                var idle = server.connect();
                var slow = server.connect()) {
            slow.write("GET / HTTP/1.1\r\nHost");
            assertThat(idle.countRest()).isZero();
            assertThat(slow.countRest()).isZero();
        }
    }

    @Test
    void aStalledBodyTimesOutButOutlastsTheIdleTimeout() throws IOException {
        try (var server = limited(new S3Limits(9, 9, Duration.ofSeconds(1), Duration.ofMillis(1500), LONG))) {
            String head = server.raw("PUT", "/bucket/k").body("abc").head();
            assertThat(server.send(head + "a").outcome()).isEqualTo("400 RequestTimeout");
        }
    }

    @Test
    void requestsBeyondTheLimitAreToldToSlowDown() throws IOException {
        try (var server = limited(new S3Limits(1, 9, LONG, LONG, LONG));
                var upload = startUpload(server)) {
            assertThat(server.raw("GET", "/").send().outcome()).isEqualTo("503 SlowDown");
            assertThat(upload.write("x").read().status()).isEqualTo(200);
            await().atMost(LONG).until(() -> server.raw("GET", "/").send().status() == 200);
        }
    }

    @Test
    void aRequestThatWaitsForItsClientIsNotAtWork() throws IOException {
        try (var server = new TestServer()) {
            assertThat(server.raw("PUT", "/bucket/large")
                            .body("x".repeat(32 << 20))
                            .send()
                            .status())
                    .isEqualTo(200);
            try (var upload = startUpload(server);
                    var download = server.connect()
                            .write(server.raw("GET", "/bucket/large").wire())) {
                assertThat(download.readHead().status()).isEqualTo(200);
                var total = new AtomicLong();
                await().atMost(LONG).until(() -> total.getAndSet(server.server.nanosAtWork()) == total.get());
                assertThat(server.server.requestsInFlight()).isEqualTo(2);

                assertThat(upload.write("x").read().status()).isEqualTo(200);
                assertThat(server.server.nanosAtWork()).isGreaterThan(total.get());
            }
        }
    }

    @Test
    void connectionsBeyondTheLimitAreClosed() throws IOException {
        try (var server = limited(new S3Limits(9, 1, LONG, LONG, LONG));
                var upload = startUpload(server);
                var second = server.connect()) {
            assertThat(second.countRest()).isZero();
            assertThat(upload.write("x").read().status()).isEqualTo(200);
        }
    }

    @Test
    void closingLetsARequestInFlightFinish() throws IOException {
        try (var server = limited(new S3Limits(9, 9, LONG, LONG, LONG));
                var upload = startUpload(server)) {
            var endpoint = server.endpoint();
            var closed = CompletableFuture.runAsync(server.server::close);
            await().atMost(LONG)
                    .untilAsserted(() -> assertThatThrownBy(() -> new RawConnection(endpoint).close())
                            .isInstanceOf(IOException.class));
            assertThat(upload.write("x").read().status()).isEqualTo(200);
            assertThat(closed).succeedsWithin(LONG);
        }
    }

    @Test
    void closingCutsARequestThatOutlastsTheGrace() throws IOException {
        try (var server = limited(new S3Limits(9, 9, LONG, LONG, SHORT));
                var upload = startUpload(server)) {
            server.server.close();
            assertThat(upload.countRest()).isZero();
            assertThat(server.store
                            .storage()
                            .objects()
                            .lookup("bucket", "k", null)
                            .object())
                    .isNull();
        }
    }

    @Test
    void aPortInUseIsNamedWithTheFix() throws IOException {
        try (var server = new TestServer()) {
            int port = server.server.address().getPort();
            assertThatThrownBy(() -> server.startAt(port, S3Limits.DEFAULT, Clock.systemUTC(), server.store.storage()))
                    .isInstanceOf(IOException.class)
                    .hasMessageContainingAll(":" + port, "in use", "choose another port");
        }
    }
}
