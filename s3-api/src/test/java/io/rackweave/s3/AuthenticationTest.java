package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Digests;
import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawRequest;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

class AuthenticationTest {
    private TestServer server;

    @BeforeEach
    void start() throws IOException {
        server = new TestServer();
        server.raw("PUT", "/bucket/k").body("secret").send();
    }

    @AfterEach
    void stop() {
        server.close();
    }

    private RawRequest get() {
        return server.raw("GET", "/bucket/k");
    }

    @Test
    void wrongKeysAreToldApart() {
        var uri = server.endpoint().uri();
        assertThat(new RawRequest(new Endpoint(uri, "unknown", "x"), "GET", "/")
                        .send()
                        .outcome())
                .isEqualTo("403 InvalidAccessKeyId");
        assertThat(new RawRequest(new Endpoint(uri, TestServer.ACCESS_KEY, "x"), "GET", "/")
                        .send()
                        .outcome())
                .isEqualTo("403 SignatureDoesNotMatch");
        assertThat(get().header("x-amz-security-token", "t").send().outcome()).isEqualTo("400 InvalidToken");
    }

    @Test
    void aRewrittenOrAddedHeaderIsRefused() throws IOException {
        String wire = get().header("accept-encoding", "identity").wire();
        assertThat(server.send(wire.replace("\r\n\r\n", "\r\nX-Forwarded-Port: 443\r\n\r\n"))
                        .outcome())
                .isEqualTo("200");
        assertThat(server.send(wire.replace("identity", "gzip")).outcome()).isEqualTo("403 SignatureDoesNotMatch");
        assertThat(server.send(wire.replace("\r\n\r\n", "\r\nX-Amz-Meta-A: 1\r\n\r\n"))
                        .outcome())
                .isEqualTo("403 AccessDenied");
    }

    @Test
    void aMalformedAuthorizationIsAClientError() throws IOException {
        String wire = get().wire();
        for (String credential :
                List.of("", "/", "a/b", "/s3/aws4_request", "a/19990101/r/s3/aws4_request", "a/r/s3/aws4_request")) {
            assertThat(server.send(wire.replaceFirst("Credential=[^,]*", "Credential=" + credential))
                            .outcome())
                    .as(credential)
                    .isEqualTo("400 AuthorizationHeaderMalformed");
        }
        assertThat(server.send(wire.replace("/s3/", "/sts/")).outcome()).isEqualTo("400 AuthorizationHeaderMalformed");
        assertThat(server.send(wire.replace("Signature=", "")).outcome()).isEqualTo("400 AuthorizationHeaderMalformed");
        assertThat(server.send(wire.replace("AWS4-HMAC-SHA256", "Bearer")).outcome())
                .isEqualTo("400 InvalidArgument");
        assertThat(server.send(wire.replaceFirst("x-amz-date: \\w+", "x-amz-date: 2026XX01T000000Z"))
                        .outcome())
                .isEqualTo("403 AccessDenied");
    }

    @Test
    void aSkewedClockIsRefusedWithTheServersDate() {
        for (int minutes : new int[] {-16, 16}) {
            var response =
                    get().at(Instant.now().plus(Duration.ofMinutes(minutes))).send();
            assertThat(response.outcome()).isEqualTo("403 RequestTimeTooSkewed");
            assertThat(ZonedDateTime.parse(response.header("date"), DateTimeFormatter.RFC_1123_DATE_TIME)
                            .toInstant())
                    .isBetween(Instant.now().minusSeconds(60), Instant.now());
        }
        assertThat(get().at(Instant.now().minus(Duration.ofMinutes(14))).send().outcome())
                .isEqualTo("200");
    }

    @Test
    void aPresignedUrlLastsAsLongAsItSays() throws IOException {
        var earlier = Instant.now().minus(Duration.ofHours(5));
        assertThat(server.send(get().at(earlier).presigned(6 * 3600, "")).body())
                .isEqualTo("secret");
        assertThat(server.send(get().at(earlier).presigned(4 * 3600, "")).outcome())
                .isEqualTo("403 AccessDenied");
        assertThat(server.send(get().at(Instant.now().plusSeconds(3600)).presigned(60, ""))
                        .outcome())
                .isEqualTo("403 AccessDenied");
        assertThat(server.send(get().presigned(604_801, "")).outcome())
                .isEqualTo("400 AuthorizationQueryParametersError");
        assertThat(server.send(get().presigned(60, "").replace("X-Amz-Date", "Other"))
                        .outcome())
                .isEqualTo("400 AuthorizationQueryParametersError");
    }

    @Test
    void theSdksPresignedUrlIsAccepted() throws IOException {
        var keys = StaticCredentialsProvider.create(
                AwsBasicCredentials.create(TestServer.ACCESS_KEY, TestServer.SECRET_KEY));
        try (var presigner = S3Presigner.builder()
                .endpointOverride(server.endpoint().uri())
                .region(Region.EU_WEST_1)
                .credentialsProvider(keys)
                .build()) {
            var url = presigner
                    .presignGetObject(presign -> presign.signatureDuration(Duration.ofMinutes(1))
                            .getObjectRequest(get -> get.bucket("bucket")
                                    .key("k")
                                    .responseContentDisposition("attachment; filename=\"a b+c\"")))
                    .url();
            var response = server.send("GET " + url + " HTTP/1.1\r\nHost: " + url.getAuthority() + "\r\n\r\n");
            assertThat(response.body()).isEqualTo("secret");
            assertThat(response.header("content-disposition")).isEqualTo("attachment; filename=\"a b+c\"");
        }
    }

    @Test
    void presignedParametersActAsHeadersButAnEmptyBodysChecksumDoesNot() throws IOException {
        var put = server.raw(
                        "PUT",
                        "/bucket/k?x-amz-meta-a=%C3%A9&x-amz-checksum-crc32=AAAAAA%3D%3D&x-amz-sdk-checksum-algorithm=CRC32")
                .body("new");
        assertThat(server.send(put.presigned(60, "x-amz-copy-source: bucket/other\r\n"))
                        .outcome())
                .isEqualTo("403 AccessDenied");
        assertThat(server.send(put.presigned(60, "")).header("x-amz-checksum-crc32"))
                .isEqualTo(Digests.crc32("new"));
        assertThat(get().send().header("x-amz-meta-a")).isEqualTo("=?UTF-8?B?w6k=?=");
        Map.of(
                        "x-amz-checksum-crc32=AAAAAQ%3D%3D",
                        "400 BadDigest",
                        "x-amz-acl=public-ready",
                        "400 InvalidArgument",
                        "x-amz-meta-a%20b=1",
                        "400 InvalidArgument",
                        "x-amz-meta-a=1%0D%0A2",
                        "400 InvalidArgument")
                .forEach((query, outcome) -> {
                    var request = server.raw("PUT", "/bucket/k?" + query).body("new");
                    assertThat(request.send(request.presigned(60, "")).outcome())
                            .as(query)
                            .isEqualTo(outcome);
                });
    }
}
