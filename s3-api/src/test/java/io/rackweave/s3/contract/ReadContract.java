package io.rackweave.s3.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.ObjectAttributes;

/** Ranges, conditions and headers of reads. */
public interface ReadContract extends Fixture {
    @Test
    default void rangesAreClampedToTheObject() {
        put("k", "0123456789");
        Map.of(
                        "2-4",
                        "2-4 234",
                        "7-99",
                        "7-9 789",
                        "0-",
                        "0-9 0123456789",
                        "-2",
                        "8-9 89",
                        "-99",
                        "0-9 0123456789",
                        "9-99999999999999999999",
                        "9-9 9")
                .forEach((range, expected) -> {
                    var response =
                            raw("GET", "/k").header("range", "bytes=" + range).send();
                    assertThat(response.status()).isEqualTo(206);
                    assertThat(response.header("content-range") + " " + response.body())
                            .isEqualTo("bytes " + expected.replace(" ", "/10 "));
                });
    }

    @Test
    default void aLongRangeStartsAndEndsAtTheRightBytes() {
        String text = randomText(7_000_001);
        put("k", text);
        assertThat(raw("GET", "/k")
                        .header("range", "bytes=1048575-6291456")
                        .send()
                        .body()
                        .equals(text.substring(1_048_575, 6_291_457)))
                .isTrue();
    }

    @Test
    default void aMalformedRangeGivesTheWholeObject() {
        put("k", "0123456789");
        for (String range :
                List.of("bytes=5-2", "bytes=a-b", "bytes=0-1,3-4", "bytes=-", "lines=0-1", "bytes=--1", "bytes")) {
            var response = raw("GET", "/k").header("range", range).send();
            assertThat(response.status() + " " + response.body()).as(range).isEqualTo("200 0123456789");
        }
    }

    @Test
    default void aRangePastTheEndIsRefusedWithTheSize() {
        put("k", "0123456789");
        put("empty", "");
        assertThat(raw("GET", "/k").header("range", "bytes=10-").send().outcome())
                .isEqualTo("416 InvalidRange");
        assertThat(raw("GET", "/k").header("range", "bytes=-0").send().outcome())
                .isEqualTo("416 InvalidRange");
        assertThat(raw("GET", "/empty").header("range", "bytes=0-100").send().all("ActualObjectSize"))
                .containsExactly("0");
    }

    @Test
    default void aPartialRangeCarriesNoWholeObjectChecksum() {
        put("k", "0123456789");
        var request = raw("GET", "/k").header("x-amz-checksum-mode", "ENABLED");
        assertThat(request.send().header("x-amz-checksum-crc32")).isEqualTo(Digests.crc32("0123456789"));
        assertThat(request.header("range", "bytes=1-").send().header("x-amz-checksum-crc32"))
                .isNull();
        assertThat(raw("GET", "/k").send().header("x-amz-checksum-crc32")).isNull();
    }

    @Test
    default void aPlainObjectIsItsOwnOnlyPart() {
        put("k", "abc");
        var part = raw("GET", "/k?partNumber=1").send();
        assertThat(part.status() + " " + part.header("content-range") + " " + part.body())
                .isEqualTo("206 bytes 0-2/3 abc");
        assertThat(part.header("x-amz-mp-parts-count")).isNull();
        assertThat(raw("GET", "/k?partNumber=2").send().outcome()).isEqualTo("416 InvalidPartNumber");
        assertThat(raw("GET", "/k?partNumber=0").send().outcome()).isEqualTo("400 InvalidArgument");
        assertThat(raw("GET", "/k?partNumber=1")
                        .header("range", "bytes=0-")
                        .send()
                        .outcome())
                .isEqualTo("400 InvalidRequest");
    }

    @Test
    default void etagConditionsOutrankDates() {
        String etag = put("k", "abc");
        String past = "Sat, 1 Jan 2000 00:00:00 GMT";
        String modified = raw("HEAD", "/k").send().header("last-modified");
        assertThat(modified).matches("[A-Z][a-z]{2}, \\d\\d [A-Z][a-z]{2} \\d{4} \\d\\d:\\d\\d:\\d\\d GMT");

        assertThat(raw("GET", "/k")
                        .header("if-match", "\"stale\"")
                        .header("range", "bytes=0-1")
                        .send()
                        .outcome())
                .isEqualTo("412 PreconditionFailed");
        assertThat(raw("GET", "/k").header("if-unmodified-since", past).send().status())
                .isEqualTo(412);
        assertThat(raw("GET", "/k")
                        .header("if-unmodified-since", past)
                        .header("if-match", etag.replace("\"", ""))
                        .send()
                        .status())
                .isEqualTo(200);
        assertThat(raw("GET", "/k").header("if-modified-since", modified).send().status())
                .isEqualTo(304);
        assertThat(raw("GET", "/k")
                        .header("if-modified-since", modified)
                        .header("if-none-match", "\"stale\"")
                        .send()
                        .status())
                .isEqualTo(200);
        var hit = raw("GET", "/k")
                .header("if-modified-since", past)
                .header("if-none-match", "\"stale\", " + etag)
                .send();
        assertThat(hit.status() + " " + hit.header("etag")).isEqualTo("304 " + etag);
    }

    @Test
    default void aResumedDownloadOfAChangedObjectStartsOver() {
        String etag = put("k", "abc");
        assertThat(raw("GET", "/k")
                        .header("range", "bytes=1-")
                        .header("if-range", etag)
                        .send()
                        .body())
                .isEqualTo("bc");
        put("k", "xyz");
        assertThat(raw("GET", "/k")
                        .header("range", "bytes=1-")
                        .header("if-range", etag)
                        .send()
                        .body())
                .isEqualTo("xyz");
    }

    @Test
    default void listHeadAndGetAgreeAndNothingIsCompressed() {
        String etag = put("k", "a".repeat(5000));
        var listed =
                s3().listObjectsV2(list -> list.bucket(bucket())).contents().getFirst();
        assertThat(listed.eTag()).isEqualTo(etag);
        assertThat(listed.lastModified())
                .isEqualTo(
                        s3().headObject(head -> head.bucket(bucket()).key("k")).lastModified());
        for (String method : List.of("GET", "HEAD")) {
            assertThat(raw(method, "/k")
                            .header("accept-encoding", "gzip")
                            .send()
                            .headers())
                    .containsEntry("etag", etag)
                    .containsEntry("content-length", "5000")
                    .doesNotContainKey("content-encoding");
        }
    }

    @Test
    default void responseParametersOverrideHeadersButCannotAddAny() {
        put("k", "abc");
        var names = List.of(
                "content-type",
                "content-language",
                "expires",
                "cache-control",
                "content-disposition",
                "content-encoding");
        var response = raw(
                        "GET",
                        "/k?"
                                + names.stream()
                                        .map(name -> "response-" + name + "=a;%20" + name)
                                        .collect(Collectors.joining("&")))
                .send();
        names.forEach(name -> assertThat(response.header(name)).isEqualTo("a; " + name));
        assertThat(raw("GET", "/k?response-expires=0%0D%0ASet-Cookie:%20a")
                        .send()
                        .outcome())
                .isEqualTo("400 InvalidArgument");
    }

    @Test
    default void attributesAreThoseOfEveryRepeatedHeader() {
        String etag = put("k", "abc");
        var response = raw("GET", "/k?attributes")
                .header("x-amz-object-attributes", "ETag", "ObjectSize")
                .send();
        assertThat(response.all("ETag")).containsExactly(etag.replace("\"", ""));
        assertThat(response.all("ObjectSize")).containsExactly("3");
        assertThat(response.all("Checksum")).isEmpty();
        var attributes = s3().getObjectAttributes(
                        get -> get.bucket(bucket()).key("k").objectAttributes(ObjectAttributes.CHECKSUM));
        assertThat(attributes.checksum().checksumCRC32()).isEqualTo(Digests.crc32("abc"));
    }
}
