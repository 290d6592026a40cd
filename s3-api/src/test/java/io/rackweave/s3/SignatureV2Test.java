package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.http.S3Limits;
import io.rackweave.s3.protocol.Site;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** The signatures are those of the examples in AWS's documentation, whose bucket is named by the host. */
class SignatureV2Test {
    private static final String HOST = "Host: johnsmith.s3.amazonaws.com\r\n";
    private static final String GET_DATE = "Date: Tue, 27 Mar 2007 19:36:42 +0000\r\n";
    private static final String GET_SIGNATURE = "bWq2s1WEIj+Ydj0vQ697zp+IXMU=";
    private static final String URL = "/photos/puppy.jpg?AWSAccessKeyId=" + TestServer.ACCESS_KEY
            + "&Signature=NpgCjnDzrM%2BWFzoENXmpNDUsSn8%3D&Expires=1175139620";

    private static String outcome(String now, String request, String headers) throws IOException {
        var clock = Clock.fixed(Instant.parse(now), ZoneOffset.UTC);
        var site = new Site(List.of("s3.amazonaws.com"), null, true, false);
        try (var server = new TestServer(S3Limits.DEFAULT, clock, UnaryOperator.identity(), site)) {
            server.store.create("johnsmith", Map.of("owner", "root"));
            return server.send(request + " HTTP/1.1\r\n" + headers + "\r\n").outcome();
        }
    }

    private static String signed(String signature) {
        return "Authorization: AWS " + TestServer.ACCESS_KEY + ":" + signature + "\r\n";
    }

    private static String get(String target, String headers) throws IOException {
        return outcome("2007-03-27T19:40:00Z", "GET " + target, headers);
    }

    @Test
    void publishedHeadersAreAcceptedWhereverTheBucketIsNamed() throws IOException {
        assertThat(get("/photos/puppy.jpg", HOST + GET_DATE + signed(GET_SIGNATURE)))
                .isEqualTo("404 NoSuchKey");
        assertThat(get("/johnsmith/photos/puppy.jpg", GET_DATE + signed(GET_SIGNATURE)))
                .isEqualTo("404 NoSuchKey");
        String list = "Date: Tue, 27 Mar 2007 19:42:41 +0000\r\n" + signed("htDYFYduRNen8P9ZfE/s9SuKy0U=");
        assertThat(get("/?prefix=photos&max-keys=50&marker=puppy", HOST + list)).isEqualTo("200");
        assertThat(get("/johnsmith?list-type=2", list)).isEqualTo("200");
        String put = "Content-Type: image/jpeg\r\nContent-Length: 0\r\nDate: Tue, 27 Mar 2007 21:15:45 +0000\r\n";
        assertThat(outcome(
                        "2007-03-27T21:15:00Z",
                        "PUT /photos/puppy.jpg",
                        HOST + put + signed("MyyxeRY7whkBe+bq8fHCL/2kKUg=")))
                .isEqualTo("200");
    }

    @Test
    void aPresignedUrlLastsUntilItExpires() throws IOException {
        assertThat(outcome("2007-03-29T03:40:20Z", "GET " + URL, HOST)).isEqualTo("404 NoSuchKey");
        assertThat(get(URL.replace("%2B", "+"), HOST)).isEqualTo("404 NoSuchKey");
        assertThat(outcome("2007-03-29T03:40:21Z", "GET " + URL, HOST)).isEqualTo("403 AccessDenied");
    }

    @Test
    void aPresignedUrlCannotBeTurnedToAnotherUse() throws IOException {
        for (String other : List.of(
                URL.replace("puppy", "kitten"),
                URL.replace("=1175", "=1176"),
                URL + "&tagging",
                URL + "&retention",
                URL + "&versionId=1",
                URL + "&response-content-type=a",
                URL + "&x-amz-checksum-mode=ENABLED")) {
            assertThat(get(other, HOST)).as(other).isEqualTo("403 SignatureDoesNotMatch");
        }
        assertThat(get(URL, HOST + "x-amz-copy-source: b/k\r\n")).isEqualTo("403 SignatureDoesNotMatch");
        assertThat(outcome("2007-03-28T00:00:00Z", "DELETE " + URL, HOST)).isEqualTo("403 SignatureDoesNotMatch");
        assertThat(outcome("2007-03-28T00:00:00Z", "PATCH " + URL, HOST)).isEqualTo("403 AccessDenied");
    }

    @Test
    void aMalformedOrStaleSignatureIsNamed() throws IOException {
        String good = HOST + GET_DATE + signed(GET_SIGNATURE);
        assertThat(outcome("2007-03-27T20:00:00Z", "GET /photos/puppy.jpg", good))
                .isEqualTo("403 RequestTimeTooSkewed");
        assertThat(get("/k", good + "x-amz-date: soon\r\n")).isEqualTo("403 AccessDenied");
        assertThat(get("/k", HOST + signed(GET_SIGNATURE))).isEqualTo("403 AccessDenied");
        assertThat(get("/k", HOST + GET_DATE + "Authorization: AWS key\r\n")).isEqualTo("400 InvalidArgument");
        assertThat(get("/k", HOST + GET_DATE + "Authorization: AWS other:x\r\n"))
                .isEqualTo("403 InvalidAccessKeyId");
        assertThat(get(URL, good)).isEqualTo("400 InvalidArgument");
        assertThat(get(URL.replace("Expires", "Other"), HOST)).isEqualTo("403 AccessDenied");
    }
}
