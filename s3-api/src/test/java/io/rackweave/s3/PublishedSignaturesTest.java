package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Digests;
import io.rackweave.s3.http.S3Limits;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The examples in the SigV4 pages of the Amazon S3 API reference, whose signatures AWS computed. */
class PublishedSignaturesTest {
    private static final Clock THEN = Clock.fixed(Instant.parse("2013-05-24T00:00:00Z"), ZoneOffset.UTC);
    private static final String HOST = "Host: examplebucket.s3.amazonaws.com\r\n";
    private static final String EMPTY = "x-amz-content-sha256: " + Digests.hex("SHA-256", "") + "\r\n";

    private TestServer server;

    @BeforeEach
    void start() throws IOException {
        server = new TestServer(S3Limits.DEFAULT, THEN, UnaryOperator.identity());
        server.store.create("examplebucket", Map.of());
    }

    @AfterEach
    void stop() {
        server.close();
    }

    private static String signed(String line, String headers, String signedHeaders, String signature) {
        return line + " HTTP/1.1\r\n" + headers + "x-amz-date: 20130524T000000Z\r\n"
                + "Authorization: AWS4-HMAC-SHA256 Credential=AKIAIOSFODNN7EXAMPLE/20130524/us-east-1/s3/aws4_request,"
                + "SignedHeaders=" + signedHeaders + ",Signature=" + signature + "\r\n\r\n";
    }

    /** The examples name their bucket in the host, which is not read, so they get only as far as the path allows. */
    private void assertVerifies(String wire, String outcome) throws IOException {
        assertThat(server.send(wire).outcome()).isEqualTo(outcome);
        assertThat(server.send(wire.replace("Host: ", "Host: x")).outcome()).isEqualTo("403 SignatureDoesNotMatch");
    }

    @Test
    void rangedGet() throws IOException {
        assertVerifies(
                signed(
                        "GET /test.txt",
                        HOST + EMPTY + "Range: bytes=0-9\r\n",
                        "host;range;x-amz-content-sha256;x-amz-date",
                        "f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41"),
                "404 NoSuchBucket");
    }

    @Test
    void putOfAKeyThatNeedsEncoding() throws IOException {
        String headers = HOST + "Date: Fri, 24 May 2013 00:00:00 GMT\r\nx-amz-storage-class: REDUCED_REDUNDANCY\r\n"
                + "x-amz-content-sha256: " + Digests.hex("SHA-256", "Welcome to Amazon S3.") + "\r\n";
        assertVerifies(
                signed(
                        "PUT /test$file.text",
                        headers,
                        "date;host;x-amz-content-sha256;x-amz-date;x-amz-storage-class",
                        "98ad721746da40c64f1a55b78f14c238d841ea1380cd77a1b5971af0ece108bd"),
                "400 InvalidBucketName");
    }

    @Test
    void queryWithoutAValue() throws IOException {
        assertVerifies(
                signed(
                        "GET /?lifecycle",
                        HOST + EMPTY,
                        "host;x-amz-content-sha256;x-amz-date",
                        "fea454ca298b7da1c68078a5d1bdbfbbe0d65c699e0f91ac7a200a0136783543"),
                "501 NotImplemented");
    }

    @Test
    void queryOutOfOrder() throws IOException {
        assertVerifies(
                signed(
                        "GET /?prefix=J&max-keys=2",
                        HOST + EMPTY,
                        "host;x-amz-content-sha256;x-amz-date",
                        "34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed5711ef69dc6f7"),
                "200");
    }

    @Test
    void presignedUrl() throws IOException {
        assertVerifies(
                "GET /test.txt?X-Amz-Algorithm=AWS4-HMAC-SHA256"
                        + "&X-Amz-Credential=AKIAIOSFODNN7EXAMPLE%2F20130524%2Fus-east-1%2Fs3%2Faws4_request"
                        + "&X-Amz-Date=20130524T000000Z&X-Amz-Expires=86400&X-Amz-SignedHeaders=host"
                        + "&X-Amz-Signature=aeeed9bbccd4d02ee5c0109b86d86835f995330da4c265957d157751f604d404 HTTP/1.1\r\n"
                        + HOST + "\r\n",
                "404 NoSuchBucket");
    }

    @Test
    void signedChunks() {
        String head = signed(
                "PUT /examplebucket/chunkObject.txt",
                chunkedHeaders("PAYLOAD") + "Content-Length: 66824\r\n",
                "content-encoding;content-length;host;x-amz-content-sha256;x-amz-date;x-amz-decoded-content-length;x-amz-storage-class",
                "4f232c4386841ef735655705268965c44a0e4690baa4adea153f7db9fa80a0a9");
        assertStored(head
                + chunks(
                        "ad80c730a21e5b8d04586a2213dd63b9a0e99e0e2307b0ade35a65485a288648",
                        "0055627c9e194cb4542bae2aa5492e3c1575bbb81b612b7d234b86a503ef5497",
                        "b6c6ea8a5354eaf15b3cb7646744f4275b71ea724fed81ceb9323e279d449df9")
                + "\r\n");
    }

    @Test
    void signedChunksWithATrailer() {
        String body = chunks(
                        "b474d8862b1487a5145d686f57f013e54db672cee1c953b3010fb58501ef5aa2",
                        "1c1344b170168f8e65b41376b44b20fe354e373826ccbbe2c1d40a8cae51e5c7",
                        "2ca2aba2005185cf7159c6277faf83795951dd77a3a99e6e65d5c9f85863f992")
                + "x-amz-checksum-crc32c:sOO8/Q==\r\n"
                + "x-amz-trailer-signature:d81f82fc3505edab99d459891051a732e8730629a2e4a59689829ca17fe2e435\r\n\r\n";
        String head = signed(
                "PUT /examplebucket/chunkObject.txt",
                chunkedHeaders("PAYLOAD-TRAILER") + "x-amz-trailer: x-amz-checksum-crc32c\r\nContent-Length: "
                        + body.length() + "\r\n",
                "content-encoding;host;x-amz-content-sha256;x-amz-date;x-amz-decoded-content-length;x-amz-storage-class;x-amz-trailer",
                "106e2a8a18243abcf37539882f36619c00e2dfc72633413f02d3b74544bfeb8e");
        assertStored(head + body);
    }

    private void assertStored(String wire) {
        assertThat(server.raw("PUT", "/").send(wire).header("etag")).contains(Digests.hex("MD5", "a".repeat(66_560)));
    }

    private static String chunkedHeaders(String form) {
        return "Host: s3.amazonaws.com\r\nContent-Encoding: aws-chunked\r\nx-amz-storage-class: REDUCED_REDUNDANCY\r\n"
                + "x-amz-decoded-content-length: 66560\r\nx-amz-content-sha256: STREAMING-AWS4-HMAC-SHA256-" + form
                + "\r\n";
    }

    private static String chunks(String first, String second, String last) {
        return "10000;chunk-signature=" + first + "\r\n" + "a".repeat(65_536) + "\r\n400;chunk-signature=" + second
                + "\r\n" + "a".repeat(1024) + "\r\n0;chunk-signature=" + last + "\r\n";
    }
}
