package io.rackweave.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Digests;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.protocol.Site;
import java.io.IOException;
import java.time.Clock;
import java.util.Base64;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** A server that is told that a proxy ends TLS for it. */
class BehindProxyTest {
    private static RawRequest withKey(RawRequest request) {
        String key = "k".repeat(32);
        String header = "x-amz-server-side-encryption-customer-";
        return request.header(header + "algorithm", "AES256")
                .header(header + "key", Base64.getEncoder().encodeToString(key.getBytes(UTF_8)))
                .header(header + "key-md5", Digests.base64("MD5", key));
    }

    @Test
    void aCustomersKeyIsTakenOverPlainHttpAndGuardsTheChecksumsOfParts() throws IOException {
        var site = new Site(List.of(), null, true, true);
        try (var server = new TestServer(S3Limits.DEFAULT, Clock.systemUTC(), UnaryOperator.identity(), site)) {
            var create = withKey(server.raw("POST", "/bucket/k?uploads")).header("x-amz-checksum-algorithm", "SHA256");
            var listParts = server.raw(
                    "GET", "/bucket/k?uploadId=" + create.send().all("UploadId").getFirst());
            assertThat(listParts.send().outcome()).isEqualTo("400 InvalidRequest");
            assertThat(withKey(listParts).send().outcome()).isEqualTo("200");
        }
    }
}
