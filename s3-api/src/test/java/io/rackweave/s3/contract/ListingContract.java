package io.rackweave.s3.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.CommonPrefix;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Listings of keys and versions. */
public interface ListingContract extends Fixture {
    private void putAll(String... keys) {
        for (String key : keys) put(key, "");
    }

    @Test
    default void keysAreListedInUtf8ByteOrder() {
        putAll("\uD800\uDC00", "a1", "\uE000", "a/1", "a-1", "a", "a\u0001", "B");
        var pages = s3().listObjectsV2Paginator(
                        list -> list.bucket(bucket()).maxKeys(3).encodingType("url"));
        assertThat(pages.contents())
                .map(S3Object::key)
                .containsExactly("B", "a", "a\u0001", "a-1", "a/1", "a1", "\uE000", "\uD800\uDC00");
    }

    @Test
    default void pagesNeitherSkipNorRepeatCommonPrefixes() {
        putAll("a", "a/1", "a/2", "a0", "b/1", "b/c/2", "c/", "d");
        for (int size = 1; size <= 6; size++) {
            int limit = size;
            var seen = new ArrayList<String>();
            for (var page : s3().listObjectsV2Paginator(
                            list -> list.bucket(bucket()).delimiter("/").maxKeys(limit))) {
                var names = Stream.concat(
                                page.contents().stream().map(S3Object::key),
                                page.commonPrefixes().stream().map(CommonPrefix::prefix))
                        .sorted()
                        .toList();
                assertThat(page.keyCount()).isEqualTo(names.size()).isEqualTo(Math.min(limit, 6 - seen.size()));
                seen.addAll(names);
                assertThat(page.isTruncated())
                        .isEqualTo(seen.size() < 6)
                        .isEqualTo(page.nextContinuationToken() != null);
            }
            assertThat(seen).containsExactly("a", "a/", "a0", "b/", "c/", "d");
        }
    }

    @Test
    default void aDelimiterMayBeAnyTextAndCountsOnlyAfterThePrefix() {
        putAll("x--a--1", "x--a--2", "x--a-b", "y--1");
        var page = raw("GET", "/?list-type=2&prefix=x--&delimiter=--").send();
        assertThat(page.all("Key")).containsExactly("x--a-b");
        assertThat(page.all("CommonPrefixes")).containsExactly("<Prefix>x--a--</Prefix>");
    }

    @Test
    default void startAfterIsAPlainLowerBound() {
        putAll("a", "m/1", "m/2", "z");
        assertThat(raw("GET", "?list-type=2&prefix=m/&start-after=b").send().all("Key"))
                .containsExactly("m/1", "m/2");
        assertThat(raw("GET", "?list-type=2&prefix=m/&start-after=m/1").send().all("Key"))
                .containsExactly("m/2");
        assertThat(raw("GET", "?list-type=2&prefix=m/&start-after=n").send().all("Key"))
                .isEmpty();
    }

    @Test
    default void urlEncodingCoversEveryKeyButNoToken() {
        putAll("p +/a b", "p +/c+d", "p +/e");
        var page = raw("GET", "?list-type=2&encoding-type=url&prefix=p%20%2B&delimiter=%2B&start-after=p%20&max-keys=2")
                .send();
        assertThat(page.all("EncodingType")).containsExactly("url");
        assertThat(page.all("Key")).containsExactly("p%20%2B/a%20b");
        assertThat(page.all("Prefix")).containsExactly("p%20%2B", "p%20%2B/c%2B");
        assertThat(page.all("Delimiter")).containsExactly("%2B");
        assertThat(page.all("StartAfter")).containsExactly("p%20");
        assertThat(page.all("NextContinuationToken").getFirst()).matches("[\\w-]+");
    }

    @Test
    default void emptyParametersAreAbsentAndBadOnesRefused() {
        putAll("a/1");
        assertThat(raw("GET", "?list-type=2&prefix=&delimiter=&continuation-token=")
                        .send()
                        .all("Key"))
                .containsExactly("a/1");
        var none = raw("GET", "?list-type=2&max-keys=0").send();
        assertThat(none.all("Key")).isEmpty();
        assertThat(none.all("IsTruncated")).containsExactly("false");
        for (String query : List.of(
                "max-keys=many",
                "max-keys=-1",
                "encoding-type=rot13",
                "list-type=3",
                "list-type=2&continuation-token=!")) {
            assertThat(raw("GET", "?" + query).send().outcome()).as(query).isEqualTo("400 InvalidArgument");
        }
    }

    @Test
    default void theOldListingNamesItsNextMarkerOnlyWithADelimiter() {
        putAll("a", "b/1", "b/2", "c");
        assertThat(s3().listObjects(list -> list.bucket(bucket()).maxKeys(2)).nextMarker())
                .isNull();
        assertThat(s3().listObjects(list -> list.bucket(bucket()).maxKeys(2).delimiter("/"))
                        .nextMarker())
                .isEqualTo("b/");
        var rest = s3().listObjects(list -> list.bucket(bucket()).marker("b/").delimiter("/"));
        assertThat(rest.commonPrefixes()).isEmpty();
        assertThat(rest.contents()).map(S3Object::key).containsExactly("c");
    }

    @Test
    default void aPrefixGoesWithItsLastKey() {
        putAll("a", "a/b");
        assertThat(raw("GET", "?delimiter=/").send().all("CommonPrefixes")).hasSize(1);
        raw("DELETE", "/a/b").send();
        assertThat(raw("GET", "?delimiter=/").send().all("CommonPrefixes")).isEmpty();
    }

    @Test
    default void withoutVersioningEachKeyHasOneNullVersion() {
        putAll("a", "a", "b", "c/1", "d");
        var pages = s3().listObjectVersionsPaginator(
                        list -> list.bucket(bucket()).delimiter("/").maxKeys(1));
        assertThat(pages.versions())
                .allMatch(version -> version.isLatest() && version.versionId().equals("null"))
                .map(ObjectVersion::key)
                .containsExactly("a", "b", "d");
        assertThat(pages.commonPrefixes()).map(CommonPrefix::prefix).containsExactly("c/");
        assertThat(raw("GET", "/a?versionId=null").send().outcome()).isEqualTo("200");
        assertThat(raw("GET", "/a?versionId=another").send().outcome()).isEqualTo("404 NoSuchVersion");
    }
}
