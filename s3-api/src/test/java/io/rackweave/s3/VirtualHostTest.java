package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.protocol.Site;
import java.io.IOException;
import java.time.Clock;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class VirtualHostTest {
    private TestServer server;

    @BeforeEach
    void start() throws IOException {
        var site = new Site(List.of("example.test", "s3.example.test"), null, true, false);
        server = new TestServer(S3Limits.DEFAULT, Clock.systemUTC(), UnaryOperator.identity(), site);
    }

    @AfterEach
    void stop() {
        server.close();
    }

    private RawRequest at(String host, String method, String target) {
        return server.raw(method, target).header("host", host);
    }

    @Test
    void theHostNamesTheBucketAndAllOfThePathIsTheKey() {
        assertThat(at("my.photos.s3.example.test", "PUT", "/").send().outcome()).isEqualTo("200");
        at("my.photos.s3.example.test:9000", "PUT", "//bucket/k").body("v").send();
        assertThat(server.raw("GET", "/my.photos//bucket/k").send().body()).isEqualTo("v");
        assertThat(at("My.Photos.EXAMPLE.test.", "GET", "/?list-type=2").send().all("Key"))
                .containsExactly("/bucket/k");
    }

    @Test
    void anyOtherHostLeavesTheBucketInThePath() {
        server.raw("PUT", "/bucket/k").body("v").send();
        for (String host : List.of(
                "s3.example.test:9000",
                "example.test",
                "bucket.other.test",
                "notexample.test",
                "[::1]:9000",
                "[::1]")) {
            assertThat(at(host, "GET", "/bucket/k").send().body()).as(host).isEqualTo("v");
        }
    }

    @Test
    void aSignatureHoldsOnlyForItsOwnHost() throws IOException {
        String wire = at("other.example.test", "GET", "/").wire();
        assertThat(server.send(wire).outcome()).isEqualTo("404 NoSuchBucket");
        assertThat(server.send(wire.replace("other.", "bucket.")).outcome()).isEqualTo("403 SignatureDoesNotMatch");
    }
}
