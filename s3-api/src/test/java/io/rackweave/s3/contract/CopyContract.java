package io.rackweave.s3.contract;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** Copies of objects. */
public interface CopyContract extends Fixture {
    private RawRequest copy(String from, String to) {
        return raw("PUT", "/" + to).header("x-amz-copy-source", bucket() + "/" + from);
    }

    private void putDescribed(String key) {
        raw("PUT", "/" + key)
                .header("content-type", "text/plain")
                .header("x-amz-meta-a", "1")
                .header("x-amz-tagging", "t=1")
                .body("abc")
                .send();
    }

    @Test
    default void aCopyOutlivesItsSourceAndItsBucket() {
        String text = randomText(300_000);
        String key = "a b+%3F?versionId=é";
        String etag = put(key, text);
        String other = bucket() + "-copy";
        s3().createBucket(create -> create.bucket(other));
        var result = s3().copyObject(copy -> copy.sourceBucket(bucket())
                .sourceKey(key)
                .sourceVersionId("null")
                .destinationBucket(other)
                .destinationKey("k"));
        assertThat(result.copyObjectResult().eTag()).isEqualTo(etag);
        put(key, "changed");
        s3().deleteObject(delete -> delete.bucket(bucket()).key(key));
        s3().deleteBucket(delete -> delete.bucket(bucket()));
        assertThat(s3().getObjectAsBytes(get -> get.bucket(other).key("k"))
                        .asString(ISO_8859_1)
                        .equals(text))
                .isTrue();
    }

    @Test
    default void aCopyKeepsMetadataAndTagsByDefault() {
        putDescribed("from");
        copy("from", "to")
                .header("x-amz-copy-source", "/" + bucket() + "/from")
                .header("x-amz-meta-b", "2")
                .send();
        assertThat(raw("HEAD", "/to").send().headers())
                .containsEntry("content-type", "text/plain")
                .containsEntry("x-amz-meta-a", "1")
                .containsEntry("x-amz-tagging-count", "1")
                .doesNotContainKey("x-amz-meta-b");
    }

    @Test
    default void aCopyOntoItselfReplacesAllMetadataOrIsRefused() {
        putDescribed("k");
        assertThat(copy("k", "k").send().outcome()).isEqualTo("400 InvalidRequest");
        copy("k", "k")
                .header("x-amz-metadata-directive", "REPLACE")
                .header("x-amz-meta-b", "2")
                .send();
        var response = raw("GET", "/k").send();
        assertThat(response.body()).isEqualTo("abc");
        assertThat(response.headers())
                .containsEntry("content-type", "binary/octet-stream")
                .containsEntry("x-amz-meta-b", "2")
                .containsEntry("x-amz-tagging-count", "1")
                .doesNotContainKey("x-amz-meta-a");
    }

    @Test
    default void aCopyComputesTheChecksumItIsAskedFor() {
        put("from", "abc");
        assertThat(copy("from", "to")
                        .header("x-amz-checksum-algorithm", "SHA256")
                        .send()
                        .all("ChecksumSHA256"))
                .containsExactly(Digests.base64("SHA-256", "abc"));
        assertThat(raw("HEAD", "/to")
                        .header("x-amz-checksum-mode", "ENABLED")
                        .send()
                        .headers())
                .containsKey("x-amz-checksum-sha256")
                .doesNotContainKey("x-amz-checksum-crc32");
    }

    @Test
    default void aCopyHonoursConditionsOnBothEnds() {
        String bare = put("from", "abc").replace("\"", "");
        assertThat(copy("from", "to")
                        .header("x-amz-copy-source-if-match", "stale")
                        .send()
                        .status())
                .isEqualTo(412);
        assertThat(copy("from", "to")
                        .header("x-amz-copy-source-if-none-match", bare)
                        .send()
                        .status())
                .isEqualTo(412);
        assertThat(copy("from", "to")
                        .header("x-amz-copy-source-if-match", bare)
                        .header("if-none-match", "*")
                        .send()
                        .status())
                .isEqualTo(200);
        assertThat(copy("from", "to").header("if-none-match", "*").send().status())
                .isEqualTo(412);
    }

    @Test
    default void aBadCopySourceIsNamed() {
        assertThat(copy("absent", "to").send().outcome()).isEqualTo("404 NoSuchKey");
        assertThat(copy("", "to").send().outcome()).isEqualTo("400 InvalidArgument");
        assertThat(copy("%zz", "to").send().outcome()).isEqualTo("400 InvalidArgument");
        assertThat(raw("PUT", "/to")
                        .header("x-amz-copy-source", bucket() + "x/k")
                        .send()
                        .outcome())
                .isEqualTo("404 NoSuchBucket");
    }
}
