package io.rackweave.s3.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Retention, legal holds and their defaults. */
public interface ObjectLockContract extends Fixture {
    String BYPASS = "x-amz-bypass-governance-retention";
    String MODE = "x-amz-object-lock-mode";
    String UNTIL = "x-amz-object-lock-retain-until-date";

    private String configureLock(String rule) {
        return raw("PUT", "?object-lock")
                .body("<ObjectLockConfiguration><ObjectLockEnabled>Enabled</ObjectLockEnabled>" + rule
                        + "</ObjectLockConfiguration>")
                .send()
                .outcome();
    }

    private String setDefault(String retention) {
        return configureLock("<Rule><DefaultRetention>" + retention + "</DefaultRetention></Rule>");
    }

    private void enableLock() {
        setVersioning("Enabled");
        assertThat(configureLock("")).isEqualTo("200");
    }

    private String putLocked(String key, String mode) {
        return raw("PUT", "/" + key)
                .header(MODE, mode)
                .header(UNTIL, "2200-01-01T00:00:00Z")
                .body("locked")
                .send()
                .header("x-amz-version-id");
    }

    private String retain(String mode, int year, boolean bypass) {
        return raw("PUT", "/k?retention")
                .header(BYPASS, "" + bypass)
                .body("<Retention><Mode>%s</Mode><RetainUntilDate>%d-01-01T00:00:00Z</RetainUntilDate></Retention>"
                        .formatted(mode, year))
                .send()
                .outcome();
    }

    private String destroy(String version, boolean bypass) {
        return raw("DELETE", "/k?versionId=" + version)
                .header(BYPASS, "" + bypass)
                .send()
                .outcome();
    }

    @Test
    default void locksNeedABucketWhoseVersioningStaysEnabled() {
        assertThat(configureLock("")).isEqualTo("409 InvalidBucketState");
        assertThat(raw("PUT", "/k")
                        .header("x-amz-object-lock-legal-hold", "ON")
                        .body("x")
                        .send()
                        .outcome())
                .isEqualTo("400 InvalidRequest");
        enableLock();
        assertThat(failureOf(() -> setVersioning("Suspended"))).isEqualTo("409 InvalidBucketState");

        String born = bucket() + "-locked";
        s3().createBucket(create -> create.bucket(born).objectLockEnabledForBucket(true));
        assertThat(s3().getBucketVersioning(get -> get.bucket(born)).statusAsString())
                .isEqualTo("Enabled");
        assertThat(raw("GET", "-locked?object-lock").send().all("ObjectLockEnabled"))
                .containsExactly("Enabled");
    }

    @Test
    default void governanceGivesWayOnlyToABypass() {
        enableLock();
        String version = putLocked("k", "GOVERNANCE");
        assertThat(destroy(version, false)).isEqualTo("403 AccessDenied");
        assertThat(retain("GOVERNANCE", 2201, false)).isEqualTo("200");
        assertThat(retain("GOVERNANCE", 2200, false)).isEqualTo("403 AccessDenied");
        assertThat(raw("PUT", "/k?retention").body("<Retention/>").send().outcome())
                .isEqualTo("403 AccessDenied");
        assertThat(retain("GOVERNANCE", 2199, true)).isEqualTo("200");
        assertThat(raw("GET", "/k?retention").send().all("RetainUntilDate")).containsExactly("2199-01-01T00:00:00Z");
        assertThat(destroy(version, true)).isEqualTo("204");
        assertThat(versionIds()).isEmpty();
    }

    @Test
    default void nothingChangesOrRemovesAVersionInComplianceMode() {
        enableLock();
        String version = putLocked("k", "COMPLIANCE");
        assertThat(retain("COMPLIANCE", 2199, true)).isEqualTo("403 AccessDenied");
        assertThat(retain("GOVERNANCE", 2300, true)).isEqualTo("403 AccessDenied");
        assertThat(destroy(version, true)).isEqualTo("403 AccessDenied");

        assertThat(raw("PATCH", "/k")
                        .header("content-range", "bytes 0-1/*")
                        .body("XY")
                        .send()
                        .outcome())
                .isEqualTo("200");
        assertThat(raw("HEAD", "/k").send().header(MODE))
                .as("the lock of the new version")
                .isNull();
        assertThat(raw("PUT", "/k")
                        .header("x-amz-write-offset-bytes", "6")
                        .body("!")
                        .send()
                        .outcome())
                .isEqualTo("200");
        put("k", "other!");
        raw("DELETE", "/k").send();
        String everyVersion = versionIds().stream()
                .map(id -> "<Object><Key>k</Key><VersionId>" + id + "</VersionId></Object>")
                .collect(Collectors.joining());
        var batch = raw("POST", "?delete")
                .header(BYPASS, "true")
                .body("<Delete><Quiet>true</Quiet>" + everyVersion + "</Delete>")
                .send();
        assertThat(batch.all("Code")).containsExactly("AccessDenied");
        assertThat(versionIds()).containsExactly(version);
        var read = raw("GET", "/k").send();
        assertThat(List.of(read.body(), read.header(MODE))).containsExactly("locked", "COMPLIANCE");
    }

    @Test
    default void aLegalHoldStandsUntilItIsLifted() {
        enableLock();
        String version = putVersion("k", "x");
        assertThat(raw("GET", "/k?legal-hold").send().outcome()).isEqualTo("404 NoSuchObjectLockConfiguration");
        raw("PUT", "/k?legal-hold")
                .body("<LegalHold><Status>ON</Status></LegalHold>")
                .send();
        assertThat(raw("GET", "/k?legal-hold").send().all("Status")).containsExactly("ON");
        assertThat(destroy(version, true)).isEqualTo("403 AccessDenied");
        raw("PUT", "/k?legal-hold")
                .body("<LegalHold><Status>OFF</Status></LegalHold>")
                .send();
        assertThat(destroy(version, false)).isEqualTo("204");
    }

    @Test
    default void theDefaultReachesEveryNewVersionWithoutARetentionOfItsOwn() {
        enableLock();
        put("k", "before");
        String upload = raw("POST", "/joined?uploads").send().all("UploadId").getFirst();
        String etag = raw("PUT", "/joined?partNumber=1&uploadId=" + upload)
                .body("x")
                .send()
                .header("ETag");
        assertThat(setDefault("<Mode>COMPLIANCE</Mode><Days>2</Days>")).isEqualTo("200");
        assertThat(raw("GET", "?object-lock").send().all("Days")).containsExactly("2");
        assertThat(raw("HEAD", "/k").send().header(MODE)).isNull();

        put("put", "x");
        raw("PUT", "/copy").header("x-amz-copy-source", bucket() + "/k").send();
        raw("PATCH", "/k").header("content-range", "bytes 0-0/*").body("B").send();
        raw("POST", "/joined?uploadId=" + upload)
                .body("<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>" + etag
                        + "</ETag></Part></CompleteMultipartUpload>")
                .send();
        for (String key : List.of("put", "copy", "k", "joined")) {
            var head = s3().headObject(request -> request.bucket(bucket()).key(key));
            assertThat(head.objectLockModeAsString()).as(key).isEqualTo("COMPLIANCE");
            assertThat(Duration.between(head.lastModified(), head.objectLockRetainUntilDate())
                            .toHours())
                    .isBetween(47L, 48L);
        }
        putLocked("own", "GOVERNANCE");
        assertThat(raw("HEAD", "/own").send().header(MODE)).isEqualTo("GOVERNANCE");
        configureLock("");
        put("after", "x");
        assertThat(raw("HEAD", "/after").send().header(MODE)).isNull();
    }

    @Test
    default void aLockThatMakesNoSenseIsRefused() {
        enableLock();
        assertThat(setDefault("<Mode>COMPLIANCE</Mode><Days>0</Days>")).isEqualTo("400 InvalidRetentionPeriod");
        assertThat(setDefault("<Mode>COMPLIANCE</Mode><Years>101</Years>")).isEqualTo("400 InvalidRetentionPeriod");
        assertThat(setDefault("<Mode>COMPLIANCE</Mode><Days>1</Days><Years>1</Years>"))
                .isEqualTo("400 MalformedXML");
        assertThat(setDefault("<Mode>strict</Mode><Days>1</Days>")).isEqualTo("400 MalformedXML");
        assertThat(raw("PUT", "/k").header(MODE, "COMPLIANCE").body("x").send().outcome())
                .isEqualTo("400 InvalidArgument");
        for (String until : List.of("2001-01-01T00:00:00Z", "tomorrow", "+999999999-01-01T00:00:00Z")) {
            assertThat(raw("PUT", "/k")
                            .header(MODE, "COMPLIANCE")
                            .header(UNTIL, until)
                            .body("x")
                            .send()
                            .outcome())
                    .isEqualTo("400 InvalidArgument");
        }
        assertThat(versionIds()).isEmpty();
    }
}
