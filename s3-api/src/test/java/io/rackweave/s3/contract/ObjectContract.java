package io.rackweave.s3.contract;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.DeletedObject;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.services.s3.model.Tag;

/** Writing and deleting whole objects. */
public interface ObjectContract extends Fixture {
    @Test
    default void objectsComeBackWholeWithTheirMd5AsETag() {
        for (int size : new int[] {0, 1, 4096, 131_073, 262_144, 262_145, 7_000_001}) {
            String text = randomText(size);
            assertThat(put("k", text)).isEqualTo('"' + Digests.hex("MD5", text) + '"');
            assertThat(get("k").equals(text)).as("%d bytes", size).isTrue();
        }
    }

    @Test
    default void keysAreNeverNormalised() {
        var keys = List.of(
                "a",
                "a/b",
                "a//b",
                "/a",
                "./a",
                "a/../b",
                "..",
                "a b+c",
                "k=v*~",
                "100%25",
                "a;b?c#d",
                "<&>\"'",
                "a\nb\r",
                "é\uD83D\uDE00",
                "é".repeat(512));
        keys.forEach(key -> put(key, Integer.toString(keys.indexOf(key))));
        keys.forEach(key -> assertThat(get(key)).as(key).isEqualTo(Integer.toString(keys.indexOf(key))));
        assertThat(s3().listObjectsV2(list -> list.bucket(bucket())).contents())
                .map(S3Object::key)
                .containsExactlyInAnyOrderElementsOf(keys);
        assertThat(failureOf(() -> put("é".repeat(512) + "x", ""))).isEqualTo("400 KeyTooLongError");
    }

    @Test
    default void aRawPlusInAPathIsASpace() {
        raw("PUT", "/a+b%2Bc").body("v").send();
        assertThat(get("a b+c")).isEqualTo("v");
    }

    @Test
    default void aDirectoryMarkerIsAnOrdinaryObject() {
        raw("PUT", "/dir/")
                .header("content-type", "application/x-directory")
                .body("")
                .send();
        put("other/k", "v");
        assertThat(raw("HEAD", "/dir/").send().header("content-type")).isEqualTo("application/x-directory");
        assertThat(raw("GET", "?prefix=dir/&delimiter=/").send().all("Key")).containsExactly("dir/");
        assertThat(raw("HEAD", "/dir").send().status()).isEqualTo(404);
        assertThat(raw("HEAD", "/other/").send().status()).isEqualTo(404);
    }

    @Test
    default void metadataKeepsItsValuesUnderLowercaseNames() {
        var request = raw("PUT", "/k")
                .header("x-amz-meta-my_name", "Two  Spaces")
                .header("x-amz-meta-many", "a", "b")
                .header("cache-control", "no-cache")
                .body("v");
        request.send(request.wire().replace("x-amz-meta-my_name:", "X-Amz-Meta-My_Name:"));
        var head = raw("HEAD", "/k").send();
        assertThat(List.copyOf(head.headers().keySet())).contains("x-amz-meta-my_name");
        assertThat(head.headers())
                .containsEntry("x-amz-meta-my_name", "Two  Spaces")
                .containsEntry("x-amz-meta-many", "a,b")
                .containsEntry("cache-control", "no-cache")
                .containsEntry("content-type", "binary/octet-stream");
    }

    @Test
    default void metadataBeyondAsciiTravelsAsEncodedWords() {
        raw("PUT", "/k")
                .header("x-amz-meta-words", "=?ISO-8859-1?Q?=E9?= =?utf-8?b?w6k=?=")
                .header("x-amz-meta-bytes", new String("éé".getBytes(UTF_8), ISO_8859_1))
                .header("x-amz-meta-lines", "=?UTF-8?Q?a=0D=0Ab:_c?=")
                .header("x-amz-meta-broken", "=?UTF-8?Q?=Z?=")
                .body("")
                .send();
        assertThat(raw("HEAD", "/k").send().headers())
                .containsEntry("x-amz-meta-words", "=?UTF-8?B?w6nDqQ==?=")
                .containsEntry("x-amz-meta-bytes", "=?UTF-8?B?w6nDqQ==?=")
                .containsEntry("x-amz-meta-lines", "=?UTF-8?B?YQ0KYjogYw==?=")
                .containsEntry("x-amz-meta-broken", "=?UTF-8?Q?=Z?=");
    }

    @Test
    default void metadataIsLimitedToTwoKibibytes() {
        assertThat(raw("PUT", "/k")
                        .header("x-amz-meta-a", "v".repeat(2047))
                        .body("")
                        .send()
                        .outcome())
                .isEqualTo("200");
        assertThat(raw("PUT", "/k")
                        .header("x-amz-meta-a", "v".repeat(2048))
                        .body("")
                        .send()
                        .outcome())
                .isEqualTo("400 MetadataTooLarge");
    }

    @Test
    default void tagsChangeWithoutChangingTheObject() {
        String etag =
                raw("PUT", "/k").header("x-amz-tagging", "").body("v").send().header("etag");
        assertThat(s3().getObjectTagging(get -> get.bucket(bucket()).key("k")).tagSet())
                .isEmpty();
        s3().putObjectTagging(put -> put.bucket(bucket())
                .key("k")
                .tagging(tags ->
                        tags.tagSet(Tag.builder().key("a b").value("c=d").build())));
        assertThat(raw("GET", "/k?tagging").send().all("Tag")).containsExactly("<Key>a b</Key><Value>c=d</Value>");
        assertThat(raw("HEAD", "/k").send().headers())
                .containsEntry("x-amz-tagging-count", "1")
                .containsEntry("etag", etag);
        s3().deleteObjectTagging(delete -> delete.bucket(bucket()).key("k"));
        assertThat(raw("GET", "/k?tagging").send().all("Tag")).isEmpty();
        assertThat(raw("GET", "/absent?tagging").send().outcome()).isEqualTo("404 NoSuchKey");
        for (String tags : List.of("a=1&a=2", "a&b&c&d&e&f&g&h&i&j&k", "k".repeat(129), "k=" + "v".repeat(257))) {
            assertThat(raw("PUT", "/k")
                            .header("x-amz-tagging", tags)
                            .body("")
                            .send()
                            .outcome())
                    .isEqualTo("400 InvalidTag");
        }
    }

    @Test
    default void theSdkVerifiesEachChecksumThatItChose() {
        String text = randomText(200_000);
        for (var algorithm : List.of(
                ChecksumAlgorithm.CRC32, ChecksumAlgorithm.CRC32_C, ChecksumAlgorithm.SHA1, ChecksumAlgorithm.SHA256)) {
            var stored = s3().putObject(
                            put -> put.bucket(bucket()).key("k").checksumAlgorithm(algorithm),
                            RequestBody.fromString(text, ISO_8859_1));
            var read = s3().getObjectAsBytes(
                            get -> get.bucket(bucket()).key("k").checksumMode(ChecksumMode.ENABLED))
                    .response();
            String header = "x-amz-checksum-" + algorithm;
            assertThat(read.sdkHttpResponse().firstMatchingHeader(header))
                    .isPresent()
                    .isEqualTo(stored.sdkHttpResponse().firstMatchingHeader(header));
            assertThat(read.checksumTypeAsString()).isEqualTo("FULL_OBJECT");
        }
    }

    @Test
    default void withoutAChecksumCrc64IsStored() {
        assertThat(raw("PUT", "/k").body("123456789").send().header("x-amz-checksum-crc64nvme"))
                .isEqualTo("rosUhgp5mIg=");
    }

    @Test
    default void aWrongOrMalformedDigestLeavesTheOldObject() {
        put("k", "old");
        Map.of(
                        List.of("content-md5", Digests.base64("MD5", "other")), "400 BadDigest",
                        List.of("content-md5", "AAAA"), "400 InvalidDigest",
                        List.of("x-amz-checksum-crc32", Digests.crc32("other")), "400 BadDigest",
                        List.of("x-amz-checksum-sha512", Digests.base64("SHA-512", "other")), "400 BadDigest",
                        List.of("x-amz-checksum-sha256", "bad"), "400 InvalidRequest",
                        List.of("x-amz-content-sha256", Digests.hex("SHA-256", "other")),
                                "400 XAmzContentSHA256Mismatch",
                        List.of("x-amz-content-sha256", "short"), "400 InvalidArgument",
                        List.of("x-amz-storage-class", "NO_SUCH_CLASS"), "400 InvalidStorageClass")
                .forEach((header, outcome) -> assertThat(raw("PUT", "/k")
                                .header(header.get(0), header.get(1))
                                .body("new")
                                .send()
                                .outcome())
                        .as("%s", header)
                        .isEqualTo(outcome));
        var two = raw("PUT", "/k")
                .header("x-amz-checksum-crc32", Digests.crc32("new"))
                .header("x-amz-checksum-sha1", Digests.base64("SHA-1", "new"));
        assertThat(two.body("new").send().outcome()).isEqualTo("400 InvalidRequest");
        assertThat(raw("PUT", "/k")
                        .header("content-md5", Digests.base64("MD5", "x"))
                        .body("")
                        .send()
                        .outcome())
                .isEqualTo("400 BadDigest");
        assertThat(get("k")).isEqualTo("old");
    }

    @Test
    default void ofRacingCreatesExactlyOneWins() throws IOException {
        var racers = new ArrayList<RawConnection>();
        for (int i = 0; i < 6; i++) {
            var request = raw("PUT", "/lock")
                    .header("if-none-match", "*")
                    .header("expect", "100-continue")
                    .body("" + i);
            racers.add(new RawConnection(endpoint()).write(request.head()));
            assertThat(racers.get(i).read().status()).isEqualTo(100);
        }
        for (int i = 0; i < racers.size(); i++) racers.get(i).write("" + i);
        var outcomes = new ArrayList<String>();
        for (var racer : racers) {
            try (racer) {
                outcomes.add(racer.read().outcome());
            }
        }
        assertThat(outcomes).containsOnlyOnce("200").containsOnly("200", "412 PreconditionFailed");
        assertThat(get("lock")).isEqualTo("" + outcomes.indexOf("200"));
    }

    @Test
    default void aWriteIfMatchNeedsTheCurrentETag() {
        assertThat(raw("PUT", "/k")
                        .header("if-match", "\"abc\"")
                        .body("x")
                        .send()
                        .outcome())
                .isEqualTo("404 NoSuchKey");
        assertThat(raw("PUT", "/k").header("if-match", "*").body("x").send().outcome())
                .isEqualTo("404 NoSuchKey");
        String first = put("k", "first");
        assertThat(raw("PUT", "/k")
                        .header("if-match", first)
                        .body("second")
                        .send()
                        .outcome())
                .isEqualTo("200");
        assertThat(raw("PUT", "/k").header("if-match", first).body("x").send().outcome())
                .isEqualTo("412 PreconditionFailed");
        String second = raw("HEAD", "/k").send().header("ETag");
        assertThat(raw("PUT", "/k")
                        .header("if-none-match", second)
                        .body("x")
                        .send()
                        .outcome())
                .isEqualTo("412 PreconditionFailed");
        assertThat(raw("PUT", "/k")
                        .header("if-none-match", first)
                        .body("second")
                        .send()
                        .outcome())
                .isEqualTo("200");
        assertThat(get("k")).isEqualTo("second");
    }

    @Test
    default void deletingAMissingKeySucceeds() {
        assertThat(raw("DELETE", "/absent").send().status()).isEqualTo(204);
        put("k", "v");
        raw("DELETE", "/k?versionId=another").send();
        assertThat(get("k")).isEqualTo("v");
        assertThat(raw("DELETE", "/k?versionId=null").send().status()).isEqualTo(204);
        assertThat(failureOf(() -> get("k"))).isEqualTo("404 NoSuchKey");
    }

    @Test
    default void aBatchDeleteReportsMissingKeysAndTrimsNone() {
        List.of("k", " k\n", "a&b").forEach(key -> put(key, "v"));
        var objects = Stream.of(" k\n", "absent", "x".repeat(1025))
                .map(key -> ObjectIdentifier.builder().key(key).build())
                .toList();
        var result = s3().deleteObjects(delete -> delete.bucket(bucket()).delete(list -> list.objects(objects)));
        assertThat(result.deleted()).map(DeletedObject::key).containsExactly(" k\n", "absent");
        assertThat(result.errors())
                .singleElement()
                .matches(error -> error.code().equals("KeyTooLongError"));

        String quiet = "<Delete><Quiet>true</Quiet><Object><Key>a&amp;b</Key></Object></Delete>";
        assertThat(raw("POST", "?delete")
                        .header("content-md5", Digests.base64("MD5", "x"))
                        .body(quiet)
                        .send()
                        .outcome())
                .isEqualTo("400 BadDigest");
        assertThat(raw("POST", "?delete")
                        .header("content-md5", Digests.base64("MD5", quiet))
                        .body(quiet)
                        .send()
                        .all("Deleted"))
                .isEmpty();
        assertThat(raw("GET", "").send().all("Key")).containsExactly("k");
    }

    @Test
    default void aBatchDeleteTakesAThousandKeysAndNoMore() {
        String object = "<Object><Key>" + "&amp;".repeat(200) + "</Key></Object>";
        assertThat(raw("POST", "?delete")
                        .body("<Delete>" + object.repeat(1000) + "</Delete>")
                        .send()
                        .all("Deleted"))
                .hasSize(1000);
        assertThat(raw("POST", "?delete")
                        .body("<Delete>" + object.repeat(1001) + "</Delete>")
                        .send()
                        .outcome())
                .isEqualTo("400 MalformedXML");
    }
}
