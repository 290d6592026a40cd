package io.rackweave.s3.contract;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.MultipartUpload;
import software.amazon.awssdk.services.s3.model.ObjectAttributes;
import software.amazon.awssdk.services.s3.model.Part;

/** Multipart uploads and their checksums. */
public interface MultipartContract extends Fixture {
    int MIN_PART = 5 << 20;

    private String start(String key) {
        return s3().createMultipartUpload(create -> create.bucket(bucket()).key(key))
                .uploadId();
    }

    private String startWith(String algorithm, String... type) {
        return raw("POST", "/k?uploads")
                .header("x-amz-checksum-algorithm", algorithm)
                .header("x-amz-checksum-type", type)
                .send()
                .all("UploadId")
                .getFirst();
    }

    private RawRequest part(String id, int number) {
        return raw("PUT", "/k?partNumber=" + number + "&uploadId=" + id);
    }

    /** Uploads a part, and returns the XML that lists it. */
    private String upload(String id, int number, String text) {
        var response = part(id, number).body(text).send();
        String crc = response.header("x-amz-checksum-crc32");
        return listed(number, response.header("etag"))
                .replace("</Part>", crc == null ? "</Part>" : "<ChecksumCRC32>" + crc + "</ChecksumCRC32></Part>");
    }

    private static String listed(int number, String etag) {
        return "<Part><PartNumber>" + number + "</PartNumber><ETag>" + etag + "</ETag></Part>";
    }

    private RawRequest complete(String id, String parts) {
        return raw("POST", "/k?uploadId=" + id)
                .body("<CompleteMultipartUpload>" + parts + "</CompleteMultipartUpload>");
    }

    private static String bytesOf(String base64) {
        return new String(Base64.getDecoder().decode(base64), ISO_8859_1);
    }

    @Test
    default void partsJoinInNumericOrderAndAreReadByPosition() {
        String id = s3().createMultipartUpload(create -> create.bucket(bucket())
                        .key("k")
                        .metadata(Map.of("a", "1"))
                        .tagging("t=1"))
                .uploadId();
        var texts = new TreeMap<>(Map.of(2, randomText(MIN_PART), 10_000, "tail"));
        upload(id, 2, "replaced");
        upload(id, 7, "never listed");
        var parts = new ArrayList<CompletedPart>();
        texts.descendingMap().forEach((number, text) -> {
            var part = s3().uploadPart(
                            put -> put.bucket(bucket()).key("k").uploadId(id).partNumber(number),
                            RequestBody.fromString(text, ISO_8859_1));
            parts.addFirst(CompletedPart.builder()
                    .partNumber(number)
                    .eTag(part.eTag())
                    .checksumCRC32(part.checksumCRC32())
                    .build());
        });
        assertThat(s3().listPartsPaginator(list ->
                                list.bucket(bucket()).key("k").uploadId(id).maxParts(1))
                        .parts())
                .map(Part::partNumber)
                .containsExactly(2, 7, 10_000);
        assertThat(raw("HEAD", "/k").send().status()).isEqualTo(404);

        var done = s3().completeMultipartUpload(
                        b -> b.bucket(bucket()).key("k").uploadId(id).multipartUpload(upload -> upload.parts(parts)));
        String md5s = texts.values().stream()
                .map(text -> bytesOf(Digests.base64("MD5", text)))
                .collect(Collectors.joining());
        assertThat(done.eTag()).isEqualTo('"' + Digests.hex("MD5", md5s) + "-2\"");
        assertThat(get("k").equals(String.join("", texts.values()))).isTrue();
        assertThat(raw("GET", "/k").header("range", "bytes=-5").send().body())
                .isEqualTo(texts.get(2).substring(MIN_PART - 1) + "tail");

        raw("PUT", "/copy").header("x-amz-copy-source", bucket() + "/k").send();
        for (String key : List.of("/k", "/copy")) {
            var second = raw("GET", key + "?partNumber=2").send();
            assertThat(second.body()).isEqualTo("tail");
            assertThat(second.headers())
                    .containsEntry("content-range", "bytes 5242880-5242883/5242884")
                    .containsEntry("x-amz-mp-parts-count", "2")
                    .containsEntry("x-amz-meta-a", "1")
                    .containsEntry("x-amz-tagging-count", "1");
        }
        assertThat(raw("GET", "/k?partNumber=3").send().outcome()).isEqualTo("416 InvalidPartNumber");
    }

    @Test
    default void aRetriedCompleteSucceedsAgain() {
        String id = start("k");
        String parts = upload(id, 1, "x");
        var first = complete(id, parts).header("if-none-match", "*").send();
        assertThat(first.body()).startsWith("<?xml").contains("-1\"</ETag>");
        assertThat(complete(id, parts).header("if-none-match", "*").send().body())
                .isEqualTo(first.body());
        assertThat(complete(id, listed(1, "other")).send().outcome()).isEqualTo("404 NoSuchUpload");
        assertThat(get("k")).isEqualTo("x");
    }

    @Test
    default void partETagsMayBeBareQuotedOrEntities() {
        for (String quote : List.of("", "\"", "&quot;", "&#34;")) {
            String id = start("k");
            assertThat(complete(id, upload(id, 1, quote).replace("\"", quote))
                            .send()
                            .outcome())
                    .isEqualTo("200");
            assertThat(get("k")).isEqualTo(quote);
        }
    }

    @Test
    default void aRefusedCompleteLeavesTheUploadAndTheOldObject() {
        put("k", "old");
        String id = start("k");
        String one = upload(id, 1, "small");
        String two = upload(id, 2, "last");
        assertThat(complete(id, two + one).send().outcome()).isEqualTo("400 InvalidPartOrder");
        assertThat(complete(id, one + one).send().outcome()).isEqualTo("400 InvalidPartOrder");
        assertThat(complete(id, one + two).send().outcome()).isEqualTo("400 EntityTooSmall");
        assertThat(complete(id, listed(1, "0".repeat(32))).send().outcome()).isEqualTo("400 InvalidPart");
        assertThat(complete(id, two.replace(">2<", ">3<")).send().outcome()).isEqualTo("400 InvalidPart");
        assertThat(complete(id, "").send().outcome()).isEqualTo("400 MalformedXML");
        assertThat(complete(id, two).header("x-amz-mp-object-size", "5").send().outcome())
                .isEqualTo("400 InvalidRequest");
        assertThat(complete(id, two).header("if-none-match", "*").send().outcome())
                .isEqualTo("412 PreconditionFailed");
        assertThat(get("k")).isEqualTo("old");
        assertThat(complete(id, two).header("x-amz-mp-object-size", "4").send().outcome())
                .isEqualTo("200");
        assertThat(get("k")).isEqualTo("last");
    }

    @Test
    default void anUnknownAbortedOrForeignUploadIsNoSuchUpload() {
        String aborted = start("k");
        String parts = upload(aborted, 1, "x");
        assertThat(raw("DELETE", "/k?uploadId=" + aborted).send().status()).isEqualTo(204);
        for (String id : List.of(aborted, start("other"), "", "%00not%2Fan%20id", "f".repeat(300))) {
            for (var request : List.of(
                    part(id, 1).body("x"),
                    complete(id, parts),
                    raw("GET", "/k?uploadId=" + id),
                    raw("DELETE", "/k?uploadId=" + id))) {
                assertThat(request.send().outcome()).as(id).isEqualTo("404 NoSuchUpload");
            }
        }
    }

    @Test
    default void aPartNeedsAnUploadAndANumberInRange() {
        String id = start("k");
        assertThat(part(id, 0).body("x").send().outcome()).isEqualTo("400 InvalidArgument");
        assertThat(part(id, 10_001).body("x").send().outcome()).isEqualTo("400 InvalidArgument");
        assertThat(raw("PUT", "/k?partNumber=1").body("x").send().outcome()).isEqualTo("400 InvalidArgument");
        assertThat(raw("HEAD", "/k").send().status()).isEqualTo(404);
    }

    @Test
    default void theChecksumTypeFollowsFromTheAlgorithm() {
        Function<String, RawRequest> create =
                algorithm -> raw("POST", "/k?uploads=").header("x-amz-checksum-algorithm", algorithm);
        assertThat(create.apply("CRC32").send().header("x-amz-checksum-type")).isEqualTo("COMPOSITE");
        assertThat(create.apply("CRC64NVME").send().header("x-amz-checksum-type"))
                .isEqualTo("FULL_OBJECT");
        assertThat(create.apply("SHA256")
                        .header("x-amz-checksum-type", "FULL_OBJECT")
                        .send()
                        .outcome())
                .isEqualTo("400 InvalidRequest");
        assertThat(create.apply("CRC64NVME")
                        .header("x-amz-checksum-type", "COMPOSITE")
                        .send()
                        .outcome())
                .isEqualTo("400 InvalidRequest");
        assertThat(part(startWith("SHA256"), 1)
                        .header("x-amz-checksum-crc32", Digests.crc32("x"))
                        .body("x")
                        .send()
                        .outcome())
                .isEqualTo("400 InvalidRequest");
    }

    @Test
    default void aCompositeChecksumIsTheHashOfThePartsHashes() {
        String id = startWith("CRC32");
        String first = randomText(MIN_PART);
        String parts = upload(id, 1, first) + upload(id, 2, "tail");
        String expected = Digests.crc32(bytesOf(Digests.crc32(first)) + bytesOf(Digests.crc32("tail")));
        assertThat(complete(id, parts.replaceAll("<ChecksumCRC32>.*?</ChecksumCRC32>", ""))
                        .send()
                        .outcome())
                .isEqualTo("400 InvalidRequest");
        assertThat(complete(id, parts.replace(Digests.crc32("tail"), "AAAAAA=="))
                        .send()
                        .outcome())
                .isEqualTo("400 InvalidPart");
        assertThat(complete(id, parts)
                        .header("x-amz-checksum-crc32", expected + "-2")
                        .send()
                        .all("ChecksumCRC32"))
                .containsExactly(expected + "-2");

        assertThat(raw("HEAD", "/k")
                        .header("x-amz-checksum-mode", "ENABLED")
                        .send()
                        .headers())
                .containsEntry("x-amz-checksum-crc32", expected + "-2")
                .containsEntry("x-amz-checksum-type", "COMPOSITE");
        assertThat(raw("GET", "/k?partNumber=2")
                        .header("x-amz-checksum-mode", "ENABLED")
                        .send()
                        .header("x-amz-checksum-crc32"))
                .isEqualTo(Digests.crc32("tail"));
        var attributes = s3().getObjectAttributes(get -> get.bucket(bucket())
                .key("k")
                .partNumberMarker(1)
                .objectAttributes(ObjectAttributes.CHECKSUM, ObjectAttributes.OBJECT_PARTS));
        assertThat(attributes.checksum().checksumCRC32()).isEqualTo(expected);
        assertThat(attributes.objectParts().totalPartsCount()).isEqualTo(2);
        assertThat(attributes.objectParts().parts())
                .map(part -> part.size() + " " + part.checksumCRC32())
                .containsExactly("4 " + Digests.crc32("tail"));
    }

    @Test
    default void aCompositeChecksumAllowsNoGapAndNoOtherType() {
        String id = startWith("CRC32");
        assertThat(complete(id, upload(id, 2, "x")).send().outcome()).isEqualTo("400 InvalidPartOrder");
        var complete = complete(id, upload(id, 1, "x"));
        assertThat(complete.header("x-amz-checksum-type", "FULL_OBJECT").send().outcome())
                .isEqualTo("400 BadDigest");
        assertThat(complete.header("x-amz-checksum-type", "COMPOSITE").send().outcome())
                .isEqualTo("200");
    }

    @Test
    default void aFullObjectChecksumIsThatOfAllTheBytes() {
        String id = startWith("CRC32", "FULL_OBJECT");
        String first = randomText(MIN_PART);
        String parts = upload(id, 1, first) + upload(id, 2, "tail");
        assertThat(complete(id, parts)
                        .header("x-amz-checksum-crc32", Digests.crc32(first))
                        .send()
                        .outcome())
                .isEqualTo("400 BadDigest");
        assertThat(complete(id, parts).send().all("ChecksumCRC32")).containsExactly(Digests.crc32(first + "tail"));
    }

    @Test
    default void aPartIsCopiedFromAnExactRange() {
        put("from", "xx123456789xx");
        String id = start("k");
        for (String range : List.of("bytes=2-13", "bytes=5-2", "bytes=2-", "2-10", "bytes=0-1,3-4")) {
            var request = part(id, 1)
                    .header("x-amz-copy-source", bucket() + "/from")
                    .header("x-amz-copy-source-range", range);
            assertThat(request.send().outcome()).as(range).isEqualTo("400 InvalidArgument");
        }
        String etag = s3().uploadPartCopy(copy -> copy.sourceBucket(bucket())
                        .sourceKey("from")
                        .copySourceRange("bytes=2-10")
                        .destinationBucket(bucket())
                        .destinationKey("k")
                        .uploadId(id)
                        .partNumber(1))
                .copyPartResult()
                .eTag();
        assertThat(etag).contains(Digests.hex("MD5", "123456789"));
        assertThat(complete(id, listed(1, etag)).send().all("ChecksumCRC64NVME"))
                .containsExactly("rosUhgp5mIg=");
        assertThat(get("k")).isEqualTo("123456789");
    }

    @Test
    default void uploadsAreListedByKeyAndThenByStart() {
        var ids = Stream.of("b", "a", "b", "c/1", "b", "d").map(this::start).toList();
        var pages = s3().listMultipartUploadsPaginator(
                        list -> list.bucket(bucket()).delimiter("/").maxUploads(1));
        assertThat(pages.uploads())
                .map(MultipartUpload::uploadId)
                .allMatch(id -> id.matches("[\\w.~-]+"))
                .containsExactly(ids.get(1), ids.get(0), ids.get(2), ids.get(4), ids.get(5));
        assertThat(pages.commonPrefixes()).hasSize(1);
        assertThat(raw("GET", "?uploads&key-marker=b").send().all("Key")).containsExactly("c/1", "d");
    }
}
