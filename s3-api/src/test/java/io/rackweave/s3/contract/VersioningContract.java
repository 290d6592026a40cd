package io.rackweave.s3.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Versions, delete markers and the null version. */
public interface VersioningContract extends Fixture {
    private String read(String key, String versionId) {
        return raw("GET", "/" + key + "?versionId=" + versionId).send().body();
    }

    private RawResponse remove(String key, String versionId) {
        return raw("DELETE", "/" + key + "?versionId=" + versionId).send();
    }

    @Test
    default void versioningIsUnsetUntilItIsSet() {
        assertThat(raw("GET", "?versioning").send().all("Status")).isEmpty();
        for (String status : List.of("Suspended", "Enabled", "Suspended")) {
            setVersioning(status);
            assertThat(raw("GET", "?versioning").send().all("Status")).containsExactly(status);
        }
        Map.of(
                        "<Status>Off</Status>",
                        "400 MalformedXML",
                        "",
                        "400 MalformedXML",
                        "<Status>Enabled</Status><MfaDelete>Enabled</MfaDelete>",
                        "501 NotImplemented")
                .forEach((xml, outcome) -> assertThat(raw("PUT", "?versioning")
                                .body("<VersioningConfiguration>" + xml + "</VersioningConfiguration>")
                                .send()
                                .outcome())
                        .isEqualTo(outcome));
    }

    @Test
    default void everyVersionKeepsItsBytesAndRemovingTheLatestUncoversTheNext() {
        assertThat(putVersion("k", "before")).isNull();
        setVersioning("Enabled");
        String first = putVersion("k", "first");
        String second = putVersion("k", "second");
        assertThat(versionIds()).containsExactly(second, first, "null");
        assertThat(List.of(read("k", "null"), read("k", first), read("k", second)))
                .containsExactly("before", "first", "second");

        assertThat(remove("k", second).header("x-amz-version-id")).isEqualTo(second);
        assertThat(get("k")).isEqualTo("first");
        assertThat(raw("GET", "/k?versionId=" + second).send().outcome()).isEqualTo("404 NoSuchVersion");
        remove("k", first);
        assertThat(raw("HEAD", "/k").send().header("x-amz-version-id")).isEqualTo("null");
        assertThat(get("k")).isEqualTo("before");
    }

    @Test
    default void anIdThatIsNotTheKeysOwnRemovesNothing() {
        put("k", "null version");
        setVersioning("Enabled");
        String foreign = putVersion("other", "x");
        for (String id : List.of(foreign, "0000000000000000", "ffffffffffffffff", "nonsense")) {
            assertThat(raw("GET", "/k?versionId=" + id).send().outcome()).isEqualTo("404 NoSuchVersion");
            assertThat(remove("k", id).outcome()).isEqualTo("204");
        }
        assertThat(versionIds()).containsExactly("null", foreign);
    }

    @Test
    default void aDeleteMarkerHidesTheKeyButKeepsTheBucket() {
        setVersioning("Enabled");
        String version = putVersion("dir/k", "kept");
        var deleted = raw("DELETE", "/dir/k").send();
        String marker = deleted.header("x-amz-version-id");
        assertThat(deleted.header("x-amz-delete-marker")).isEqualTo("true");

        var latest = raw("GET", "/dir/k").send();
        assertThat(latest.outcome()).isEqualTo("404 NoSuchKey");
        assertThat(latest.header("x-amz-delete-marker")).isEqualTo("true");
        assertThat(raw("GET", "/dir/k?versionId=" + marker).send().outcome()).isEqualTo("405 MethodNotAllowed");
        assertThat(raw("PUT", "/copy")
                        .header("x-amz-copy-source", bucket() + "/dir/k?versionId=" + marker)
                        .send()
                        .outcome())
                .isEqualTo("400 InvalidRequest");
        assertThat(raw("PUT", "/dir/k").header("if-match", "*").body("x").send().outcome())
                .isEqualTo("404 NoSuchKey");
        assertThat(raw("GET", "?list-type=2&delimiter=/").send().all("KeyCount"))
                .containsExactly("0");
        assertThat(raw("GET", "?versions").send().all("IsLatest")).containsExactly("true", "false");
        assertThat(raw("DELETE", "").send().outcome()).isEqualTo("409 BucketNotEmpty");

        assertThat(remove("dir/k", marker).header("x-amz-delete-marker")).isEqualTo("true");
        assertThat(get("dir/k")).isEqualTo("kept");
        remove("dir/k", version);
        assertThat(raw("DELETE", "").send().outcome()).isEqualTo("204");
    }

    @Test
    default void whileSuspendedOnlyTheNullVersionIsReplaced() {
        put("k", "oldest");
        setVersioning("Enabled");
        String kept = putVersion("k", "kept");
        setVersioning("Suspended");
        assertThat(putVersion("k", "newer")).isNull();
        put("k", "newest");
        assertThat(versionIds()).containsExactly("null", kept);
        assertThat(read("k", "null")).isEqualTo("newest");

        assertThat(raw("DELETE", "/k").send().header("x-amz-version-id")).isEqualTo("null");
        assertThat(raw("GET", "?versions").send().all("DeleteMarker")).hasSize(1);
        assertThat(versionIds()).containsExactly("null", kept);
        remove("k", "null");
        assertThat(get("k")).isEqualTo("kept");
    }

    @Test
    default void tagsAndCopiesFollowTheVersionNamed() {
        setVersioning("Enabled");
        String old = putVersion("k", "old");
        String latest = putVersion("k", "new");
        raw("PUT", "/k?tagging&versionId=" + old)
                .body("<Tagging><TagSet><Tag><Key>a</Key><Value>1</Value></Tag></TagSet></Tagging>")
                .send();
        assertThat(raw("GET", "/k?tagging").send().all("Key")).isEmpty();
        assertThat(raw("GET", "/k?tagging&versionId=" + old).send().all("Key")).containsExactly("a");

        var restored = raw("PUT", "/k")
                .header("x-amz-copy-source", bucket() + "/k?versionId=" + old)
                .send();
        assertThat(restored.header("x-amz-copy-source-version-id")).isEqualTo(old);
        remove("k", old);
        assertThat(versionIds()).containsExactly(restored.header("x-amz-version-id"), latest);
        assertThat(get("k")).isEqualTo("old");
    }

    @Test
    default void aPatchOrAnAppendLeavesTheEarlierVersionAsItWas() {
        setVersioning("Enabled");
        for (String text : List.of("abcdef", randomText(200_000))) {
            String first = putVersion("k", text);
            String patched = raw("PATCH", "/k")
                    .header("content-range", "bytes 2-3/*")
                    .body("XY")
                    .send()
                    .header("x-amz-version-id");
            raw("PUT", "/k")
                    .header("x-amz-write-offset-bytes", "" + text.length())
                    .body("!")
                    .send();
            String expected = text.substring(0, 2) + "XY" + text.substring(4);
            assertThat(read("k", first)).isEqualTo(text);
            assertThat(read("k", patched)).isEqualTo(expected);
            remove("k", first);
            remove("k", patched);
            assertThat(get("k")).isEqualTo(expected + "!");
        }
    }

    @Test
    default void pagesOfVersionsJoinUpAlsoWhileTheirEntriesAreDeleted() {
        put("a", "null version");
        setVersioning("Enabled");
        for (String key : List.of("a", "a", "b/1", "b/2", "c", "c")) put(key, "x");
        raw("DELETE", "/c").send();
        put("d", "x");
        var all = versionIds();
        assertThat(all).hasSize(9);
        assertThat(raw("GET", "?versions&delimiter=/").send().all("Key"))
                .containsExactly("a", "a", "a", "c", "c", "c", "d");

        for (boolean deleting : List.of(false, true)) {
            var listed = new ArrayList<String>();
            for (String marker = ""; marker != null; ) {
                var page = raw("GET", "?versions&max-keys=1" + marker).send();
                listed.addAll(page.all("VersionId"));
                if (deleting) remove(page.all("Key").getFirst(), listed.getLast());
                marker = page.all("NextKeyMarker").isEmpty()
                        ? null
                        : "&key-marker=" + page.all("NextKeyMarker").getFirst() + "&version-id-marker="
                                + page.all("NextVersionIdMarker").getFirst();
            }
            assertThat(listed).isEqualTo(all);
        }
        assertThat(versionIds()).isEmpty();
    }
}
