package io.rackweave.s3.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;

/** PATCH and append. A subclass of {@link S3ContractTest} implements this too if its store can patch. */
public interface PatchContract extends Fixture {
    private RawRequest patch(String range, String text) {
        return raw("PATCH", "/k").header("content-range", "bytes " + range).body(text);
    }

    private RawRequest append(long offset, String text) {
        return raw("PUT", "/k")
                .header("x-amz-write-offset-bytes", Long.toString(offset))
                .body(text);
    }

    @Test
    default void aPatchGivesANewETagAndLeavesNoStaleChecksum() {
        String old = raw("PUT", "/k")
                .header("x-amz-meta-a", "1")
                .body("0123456789")
                .send()
                .header("etag");
        raw("PUT", "/copy").header("x-amz-copy-source", bucket() + "/k").send();
        String etag = patch("2-4/*", "abc")
                .header("if-match", old)
                .header("x-amz-checksum-crc32", Digests.crc32("abc"))
                .send()
                .header("etag");
        assertThat(etag).isNotEqualTo(old).matches("\"[0-9a-f]{32}-\\d+\"");
        var read = raw("GET", "/k").header("x-amz-checksum-mode", "ENABLED").send();
        assertThat(read.body()).isEqualTo("01abc56789");
        assertThat(read.headers()).containsEntry("etag", etag).containsEntry("x-amz-meta-a", "1");
        assertThat(read.headers().keySet()).noneMatch(name -> name.startsWith("x-amz-checksum"));
        assertThat(get("copy")).isEqualTo("0123456789");
    }

    @Test
    default void aRefusedPatchChangesNothing() {
        assertThat(patch("0-0/*", "x").send().outcome()).isEqualTo("404 NoSuchKey");
        put("k", "0123456789");
        assertThat(patch("8-10/*", "abc").send().outcome()).isEqualTo("416 InvalidRange");
        assertThat(patch("0-2/11", "abc").send().outcome()).isEqualTo("416 InvalidRange");
        assertThat(patch("0-3/*", "abc").send().outcome()).isEqualTo("400 InvalidArgument");
        assertThat(patch("2-0/*", "abc").send().outcome()).isEqualTo("400 InvalidArgument");
        assertThat(patch("0-2/10", "abc").header("if-match", "stale").send().outcome())
                .isEqualTo("412 PreconditionFailed");
        assertThat(patch("0-2/10", "abc")
                        .header("content-md5", Digests.base64("MD5", "x"))
                        .send()
                        .outcome())
                .isEqualTo("400 BadDigest");
        assertThat(patch("0-2/10", "abc").header("x-amz-meta-a", "1").send().outcome())
                .isEqualTo("400 InvalidRequest");
        assertThat(get("k")).isEqualTo("0123456789");
    }

    @Test
    default void aPresignedPatchIsGoodForOneRangeOnly() {
        put("k", "0123456789");
        var unsigned = raw("PATCH", "/k").body("ab");
        assertThat(unsigned.send(unsigned.presigned(60, "content-range: bytes 0-1/*\r\n"))
                        .all("HeadersNotSigned"))
                .containsExactly("content-range");
        var patch = patch("2-3/*", "ab");
        String url = patch.presigned(60, "");
        assertThat(patch.send(url.replace("bytes 2-3", "bytes 0-1")).outcome()).isEqualTo("403 SignatureDoesNotMatch");
        assertThat(patch.send(url).outcome()).isEqualTo("200");
        assertThat(get("k")).isEqualTo("01ab456789");
    }

    @Test
    default void aPatchLosesToAWriteThatCameBetween() throws IOException {
        put("k", "old");
        try (var connection = new RawConnection(endpoint())) {
            connection.write(
                    patch("0-0/*", "x").header("expect", "100-continue").head());
            assertThat(connection.read().status()).isEqualTo(100);
            put("k", "new");
            assertThat(connection.write("x").read().outcome()).isEqualTo("409 ConditionalRequestConflict");
        }
        assertThat(get("k")).isEqualTo("new");
    }

    @Test
    default void anAppendGoesExactlyAtTheEnd() {
        assertThat(append(3, "abc").send().outcome()).isEqualTo("404 NoSuchKey");
        assertThat(append(0, "abc").send().outcome()).isEqualTo("200");
        assertThat(append(3, "de").send().header("x-amz-object-size")).isEqualTo("5");
        for (long offset : new long[] {0, 3, 6}) {
            assertThat(append(offset, "x").send().outcome()).isEqualTo("400 InvalidWriteOffset");
        }
        assertThat(append(5, "").send().outcome()).isEqualTo("400 EntityTooSmall");
        assertThat(get("k")).isEqualTo("abcde");
    }
}
