package io.rackweave.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.RawResponse;
import io.rackweave.s3.lifecycle.LifecycleRunner;
import io.rackweave.s3.protocol.Dates;
import io.rackweave.s3.store.NewObject;
import io.rackweave.s3.store.ObjectStore;
import io.rackweave.s3.store.Storage;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Lifecycle over the store in memory, with a clock that the test moves ahead. */
class LifecycleRunnerTest {
    private static final Duration DAY = Duration.ofDays(1);

    private TestServer server;
    private Runnable beforeDeleting = () -> {};

    @BeforeEach
    void start() throws IOException {
        server = new TestServer();
        send("PUT", "", "");
    }

    @AfterEach
    void stop() {
        server.close();
    }

    @Test
    void anObjectExpiresAtTheFirstMidnightAfterItsDays() {
        setRule("<Prefix/><Expiration><Days>2</Days></Expiration>");
        send("PUT", "/k", "x");
        Instant due = Dates.parseHttp(
                send("HEAD", "/k", "").header("x-amz-expiration").split("\"", -1)[1]);
        assertThat(due)
                .isEqualTo(due.truncatedTo(ChronoUnit.DAYS))
                .isBetween(inDays(2).minusSeconds(600), inDays(3));
        runAt(due.minusMillis(1));
        assertThat(listed("Key")).containsExactly("k");
        runAt(due);
        assertThat(listed("Key")).isEmpty();
    }

    @Test
    void onlyWhatMeetsEveryPartOfAnEnabledRulesFilterExpires() {
        send("PUT", "?lifecycle", """
                <LifecycleConfiguration>
                <Rule><Status>Disabled</Status><Filter/><Expiration><Days>1</Days></Expiration></Rule>
                <Rule><Status>Enabled</Status><Filter/><Expiration><Date>2200-01-01T00:00:00Z</Date></Expiration></Rule>
                <Rule><Status>Enabled</Status><Expiration><Date>2001-01-01T00:00:00Z</Date></Expiration>
                <Filter><And><Prefix>log</Prefix><Tag><Key>a</Key><Value>1</Value></Tag><Tag><Key>b</Key><Value>2</Value></Tag>
                <ObjectSizeGreaterThan>1</ObjectSizeGreaterThan><ObjectSizeLessThan>3</ObjectSizeLessThan></And></Filter></Rule>
                </LifecycleConfiguration>""");
        Map.of("log-due", "xx", "log-small", "x", "log-large", "xxx", "other", "xx")
                .forEach((key, body) -> server.raw("PUT", "/aging/" + key)
                        .header("x-amz-tagging", "a=1&b=2&c=3")
                        .body(body)
                        .send());
        server.raw("PUT", "/aging/log-tags")
                .header("x-amz-tagging", "a=1&b=3")
                .body("xx")
                .send();
        runAt(inDays(9));
        assertThat(listed("Key")).containsExactly("log-large", "log-small", "log-tags", "other");
    }

    @Test
    void aVersionedKeyFadesInThreeSteps() {
        enableVersioning();
        setRule("<Prefix/><Expiration><Days>5</Days></Expiration>" + noncurrent(0));
        send("PUT", "/k", "x");
        runAt(inDays(7));
        assertThat(List.of(listed("DeleteMarker").size(), listed("Version").size()))
                .containsExactly(1, 1);
        runAt(inDays(0));
        assertThat(listed("Key")).hasSize(2);
        runAt(inDays(3));
        runAt(inDays(3));
        assertThat(List.of(listed("DeleteMarker").size(), listed("Version").size()))
                .containsExactly(1, 0);
        runAt(inDays(7));
        assertThat(listed("Key")).isEmpty();
    }

    @Test
    void aMarkerThatHidesAVersionStaysEvenAtTheEndOfAPage() {
        enableVersioning();
        setRule("<Prefix/><Expiration><ExpiredObjectDeleteMarker>true</ExpiredObjectDeleteMarker></Expiration>");
        addMarkers(IntStream.range(0, 249).mapToObj(n -> "a" + n));
        send("PUT", "/hidden", "x");
        addMarkers(Stream.of("hidden", "z"));
        runAt(inDays(1));
        assertThat(listed("Key")).containsExactly("hidden", "hidden");
    }

    @Test
    void theNewestNoncurrentVersionsAndLockedOnesStay() {
        enableVersioning();
        send(
                "PUT",
                "?object-lock",
                "<ObjectLockConfiguration><ObjectLockEnabled>Enabled</ObjectLockEnabled></ObjectLockConfiguration>");
        setRule("<Prefix/>" + noncurrent(2));
        send("PUT", "/k", "x");
        send("PUT", "/k?legal-hold", "<LegalHold><Status>ON</Status></LegalHold>");
        addMarkers(Stream.generate(() -> "k").limit(600));
        send("PUT", "/k", "x");
        List<String> before = listed("VersionId");
        runAt(inDays(3));
        assertThat(listed("VersionId")).containsExactly(before.get(0), before.get(1), before.get(2), before.getLast());
    }

    @Test
    void whatChangesAfterItWasExaminedIsSpared() {
        setRule("<Prefix/><Expiration><Days>1</Days></Expiration>");
        send("PUT", "/rewritten", "x");
        send("PUT", "/untouched", "x");
        beforeDeleting = () -> send("PUT", "/rewritten", "x");
        runAt(inDays(3));
        assertThat(listed("Key")).containsExactly("rewritten");

        beforeDeleting = () -> send("DELETE", "?lifecycle", "");
        runAt(inDays(3));
        assertThat(listed("Key")).containsExactly("rewritten");
    }

    @Test
    void abandonedUploadsAreAborted() {
        setRule(
                "<Prefix>tmp/</Prefix><AbortIncompleteMultipartUpload><DaysAfterInitiation>2</DaysAfterInitiation></AbortIncompleteMultipartUpload>");
        for (int i = 0; i < 260; i++)
            server.store.storage().uploads().create(server.store.get("aging"), new NewObject("tmp/k", null, Map.of()));
        send("POST", "/kept?uploads", "");
        runAt(inDays(1));
        assertThat(send("GET", "?uploads", "").all("Key")).hasSize(261);
        runAt(inDays(4));
        assertThat(send("GET", "?uploads", "").all("Key")).containsExactly("kept");
    }

    private static String noncurrent(int newer) {
        return "<NoncurrentVersionExpiration><NoncurrentDays>1</NoncurrentDays><NewerNoncurrentVersions>%d</NewerNoncurrentVersions></NoncurrentVersionExpiration>"
                .formatted(newer);
    }

    @Test
    void anObjectTakesTheStepThatCameDueLastAndNeverStepsBack() {
        setRule("<Prefix/>" + transition(9, "COLD") + transition(2, "REDUCED_REDUNDANCY"));
        send("PUT", "/a", "x");
        server.raw("PUT", "/aging/b")
                .header("x-amz-storage-class", "COLD")
                .body("x")
                .send();
        runAt(inDays(1));
        assertThat(listed("StorageClass")).containsExactly("STANDARD", "COLD");
        runAt(inDays(4));
        assertThat(listed("StorageClass")).containsExactly("REDUCED_REDUNDANCY", "COLD");
        runAt(inDays(11));
        assertThat(listed("StorageClass")).containsExactly("COLD", "COLD");
    }

    @Test
    void noncurrentVersionsMoveButForTheNewestFew() {
        enableVersioning();
        setRule(
                "<Prefix/><NoncurrentVersionTransition><NoncurrentDays>1</NoncurrentDays><NewerNoncurrentVersions>1</NewerNoncurrentVersions><StorageClass>COLD</StorageClass></NoncurrentVersionTransition>");
        IntStream.range(0, 4).forEach(_ -> send("PUT", "/k", "x"));
        runAt(inDays(3));
        assertThat(listed("StorageClass")).containsExactly("STANDARD", "STANDARD", "COLD", "COLD");
    }

    @Test
    void smallObjectsStayIfTheClientAsksForAMinimumSize() {
        server.raw("PUT", "/aging?lifecycle")
                .header("x-amz-transition-default-minimum-object-size", "all_storage_classes_128K")
                .body("<LifecycleConfiguration><Rule><Status>Enabled</Status><Prefix/>" + transition(0, "COLD")
                        + "</Rule></LifecycleConfiguration>")
                .send();
        send("PUT", "/large", "x".repeat(128 << 10));
        send("PUT", "/small", "x");
        runAt(inDays(2));
        assertThat(listed("StorageClass")).containsExactly("COLD", "STANDARD");
    }

    private static String transition(int days, String storageClass) {
        return "<Transition><Days>%d</Days><StorageClass>%s</StorageClass></Transition>".formatted(days, storageClass);
    }

    private static Instant inDays(int days) {
        return Instant.now().plus(DAY.multipliedBy(days));
    }

    private void runAt(Instant now) {
        var storage = server.store.storage();
        var objects = (ObjectStore) Proxy.newProxyInstance(
                ObjectStore.class.getClassLoader(), new Class<?>[] {ObjectStore.class}, (_, method, arguments) -> {
                    if (method.getName().equals("delete")) beforeDeleting.run();
                    try {
                        return method.invoke(storage.objects(), arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
        new LifecycleRunner(new Storage(storage.buckets(), objects, storage.uploads()), InstantSource.fixed(now), DAY)
                .run(() -> true);
    }

    private void enableVersioning() {
        send("PUT", "?versioning", "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>");
    }

    private void setRule(String rule) {
        send(
                "PUT",
                "?lifecycle",
                "<LifecycleConfiguration><Rule><Status>Enabled</Status>" + rule + "</Rule></LifecycleConfiguration>");
    }

    private void addMarkers(Stream<String> keys) {
        send(
                "POST",
                "?delete",
                keys.map(key -> "<Object><Key>" + key + "</Key></Object>")
                        .collect(Collectors.joining("", "<Delete>", "</Delete>")));
    }

    private List<String> listed(String element) {
        return send("GET", "?versions", "").all(element);
    }

    private RawResponse send(String method, String rest, String body) {
        var response = server.raw(method, "/aging" + rest).body(body).send();
        assertThat(response.status()).as(response.body()).isLessThan(300);
        return response;
    }
}
