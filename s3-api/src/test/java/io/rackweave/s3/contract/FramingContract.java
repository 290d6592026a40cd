package io.rackweave.s3.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** The forms in which clients send a body, whole and broken. */
public interface FramingContract extends Fixture {
    private RawRequest unsignedChunks(int length) {
        return raw("PUT", "/k")
                .header("x-amz-content-sha256", "STREAMING-UNSIGNED-PAYLOAD-TRAILER")
                .header("x-amz-trailer", "x-amz-checksum-crc32")
                .header("x-amz-decoded-content-length", Integer.toString(length));
    }

    private static String trailer(String text) {
        return "x-amz-checksum-crc32:" + Digests.crc32(text);
    }

    @Test
    default void awsChunksMayNestInHttpChunksThatSplitThemAnywhere() {
        String framed = "3\r\nabc\r\n2\r\nde\r\n0\r\n" + trailer("abcde") + "\r\n\r\n";
        String nested =
                framed.chars().mapToObj(c -> "1\r\n" + (char) c + "\r\n").collect(Collectors.joining());
        var request = unsignedChunks(5).header("transfer-encoding", "chunked");
        assertThat(request.send(request.head() + nested + "0\r\n\r\n").header("x-amz-checksum-crc32"))
                .isEqualTo(Digests.crc32("abcde"));
        assertThat(get("k")).isEqualTo("abcde");
    }

    @Test
    default void signedTrailersEndInCrlfOrInLfAndCrlf() {
        for (String end : List.of("\r\n", "\n\r\n")) {
            var request = raw("PUT", "/k");
            assertThat(request.send(request.signedChunks(List.of("ab", end), trailer("ab" + end), end))
                            .outcome())
                    .isEqualTo("200");
            assertThat(get("k")).isEqualTo("ab" + end);
        }
    }

    @Test
    default void anEmptySignedStreamNeedsNoContentEncoding() {
        var request = raw("PUT", "/k");
        String wire = request.signedChunks(List.of(), "", "");
        assertThat(wire).contains("content-length: 86");
        assertThat(request.send(wire).outcome()).isEqualTo("200");
        assertThat(get("k")).isEmpty();
    }

    @Test
    default void oneChunkMayBeLargerThanSixteenMebibytes() {
        String text = randomText(17 << 20);
        var request =
                unsignedChunks(text.length()).body("1100000\r\n" + text + "\r\n0\r\n" + trailer(text) + "\r\n\r\n");
        assertThat(request.send().header("etag")).contains(Digests.hex("MD5", text));
    }

    @Test
    default void awsChunkedIsNotStoredAsAnEncoding() {
        for (String encoding : List.of("gzip,aws-chunked", "aws-chunked, gzip", "aws-chunked")) {
            unsignedChunks(0)
                    .header("content-encoding", encoding)
                    .body("0\r\n" + trailer("") + "\r\n\r\n")
                    .send();
            assertThat(raw("HEAD", "/k").send().header("content-encoding"))
                    .isEqualTo(encoding.contains("gzip") ? "gzip" : null);
        }
    }

    @Test
    default void brokenFramingLeavesTheOldObject() {
        put("k", "old");
        String end = "0\r\n" + trailer("new") + "\r\n\r\n";
        for (String body : List.of(
                "",
                "3\r\nne",
                "3\r\nnew\r\n",
                "2\r\nne\r\n" + end,
                "4\r\nnews\r\n" + end,
                "2\r\nnew\r\n" + end,
                "x\r\n",
                "-3\r\n",
                "f".repeat(16) + "\r\n",
                "3".repeat(999))) {
            assertThat(unsignedChunks(3).body(body).send().outcome()).as(body).isEqualTo("400 IncompleteBody");
        }
        for (String tail : List.of(
                "\r\n",
                "x-amz-checksum-sha1:AAAA\r\n\r\n",
                trailer("new") + "\r\nother:1\r\n\r\n",
                "\r\n".repeat(99))) {
            assertThat(unsignedChunks(3).body("3\r\nnew\r\n0\r\n" + tail).send().outcome())
                    .as(tail)
                    .isEqualTo("400 MalformedTrailerError");
        }
        assertThat(unsignedChunks(3)
                        .header("x-amz-trailer")
                        .body("3\r\nnew\r\n" + end)
                        .send()
                        .outcome())
                .isEqualTo("400 MalformedTrailerError");
        assertThat(unsignedChunks(3).body("3\r\nwen\r\n" + end).send().outcome())
                .isEqualTo("400 BadDigest");
        assertThat(get("k")).isEqualTo("old");
    }

    @Test
    default void aChangedChunkOrTrailerLeavesTheOldObject() {
        put("k", "old");
        var request = raw("PUT", "/k");
        String wire = request.signedChunks(List.of("FIRST", "SECOND"), trailer("FIRSTSECOND"), "\r\n");
        for (String changed :
                List.of(wire.replace("SECOND", "OTHERS"), wire.replace(trailer("FIRSTSECOND"), trailer("")))) {
            assertThat(request.send(changed).outcome()).isEqualTo("403 SignatureDoesNotMatch");
        }
        assertThat(get("k")).isEqualTo("old");
    }

    @Test
    default void anUploadThatIsCutOffLeavesTheOldObject() throws IOException {
        put("k", "old");
        try (var connection = new RawConnection(endpoint())) {
            connection.write(
                    raw("PUT", "/k").header("content-length", "9000000").head() + randomText(8_000_000));
            assertThat(connection.stopSending().read().outcome()).isEqualTo("400 IncompleteBody");
        }
        assertThat(get("k")).isEqualTo("old");
    }

    @Test
    default void aFormTypedBodyIsStoredAsBytes() {
        raw("PUT", "/k?x-id=PutObject")
                .header("content-type", "application/x-www-form-urlencoded")
                .body("a=b&c=%20")
                .send();
        assertThat(get("k")).isEqualTo("a=b&c=%20");
    }

    @Test
    default void aPutInHttpChunksNeedsNoLength() {
        for (int size : List.of(0, 10, 400_000)) {
            String text = randomText(size);
            var request = raw("PUT", "/k").header("transfer-encoding", "chunked");
            String chunk = size == 0 ? "" : Integer.toHexString(size) + "\r\n" + text + "\r\n";
            assertThat(request.send(request.head() + chunk + "0\r\n\r\n").outcome())
                    .isEqualTo("200");
            assertThat(get("k").equals(text)).as("%d bytes", size).isTrue();
        }
    }

    @Test
    default void theLengthMustBeDeclaredAndAtMostFiveGibibytes() {
        assertThat(raw("PUT", "/k").send().outcome()).isEqualTo("411 MissingContentLength");
        assertThat(raw("PUT", "/k")
                        .header("content-length", Long.toString((5L << 30) + 1))
                        .send()
                        .outcome())
                .isEqualTo("400 EntityTooLarge");
    }
}
