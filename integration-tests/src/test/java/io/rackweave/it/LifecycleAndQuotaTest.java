package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.S3Config;
import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawRequest;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Poll;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.LifecycleRule;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** What needs a real leader and a real catalog: rules that run by themselves, and limits that hold under races. */
class LifecycleAndQuotaTest {
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private static EmbeddedCluster cluster;

    @BeforeAll
    static void start() throws IOException {
        cluster = EmbeddedCluster.start(config -> config.with(new S3Config(Duration.ofMillis(500), false)), 1, 1, 1);
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void theLeaderExpiresAllButWhatIsLockedAndItsSuccessorGoesOn() throws IOException {
        S3Client s3 = cluster.s3("a1");
        s3.createBucket(create -> create.bucket("aging").objectLockEnabledForBucket(true));
        s3.putObject(
                put -> put.bucket("aging").key("held").objectLockLegalHoldStatus("ON"), RequestBody.fromString("held"));
        for (String key : List.of("old", "old", "other")) put(s3, "aging", key, 200_000);
        s3.createMultipartUpload(create -> create.bucket("aging").key("abandoned"));
        var rule = LifecycleRule.builder()
                .status("Enabled")
                .filter(filter -> filter.prefix(""))
                .expiration(expiration -> expiration.days(1))
                .noncurrentVersionExpiration(expiration -> expiration.noncurrentDays(1))
                .abortIncompleteMultipartUpload(abort -> abort.daysAfterInitiation(1))
                .build();
        s3.putBucketLifecycleConfiguration(
                put -> put.bucket("aging").lifecycleConfiguration(lifecycle -> lifecycle.rules(rule)));

        Poll.until(
                "only the held version and its marker are left",
                PATIENCE,
                () -> keys(s3).equals(List.of("held", "held")));
        Poll.until(
                "the upload is aborted",
                PATIENCE,
                () -> s3.listMultipartUploads(list -> list.bucket("aging"))
                        .uploads()
                        .isEmpty());
        var held =
                s3.listObjectVersions(list -> list.bucket("aging")).versions().getFirst();

        String leader = cluster.admin("a1").status().path("leader").asText();
        cluster.stop(leader);
        try {
            S3Client survivor = cluster.s3(cluster.running().getFirst());
            survivor.putObjectLegalHold(put ->
                    put.bucket("aging").key("held").versionId(held.versionId()).legalHold(hold -> hold.status("OFF")));
            Poll.until(
                    "the next leader has emptied the bucket",
                    PATIENCE,
                    () -> keys(survivor).isEmpty());
        } finally {
            cluster.startAll();
        }
    }

    @Test
    void writersOnEveryNodeTogetherStayWithinTheQuota() throws Exception {
        cluster.s3("a1").createBucket(create -> create.bucket("limited"));
        assertThat(quota("limited", "--bytes", "5000B", "--objects", "9")).contains("4.9 KiB");
        List<Callable<Boolean>> writes = IntStream.range(0, 12)
                .<Callable<Boolean>>mapToObj(n ->
                        () -> fits(() -> put(cluster.s3(cluster.running().get(n % 3)), "limited", "k" + n, 1000)))
                .toList();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            assertThat(threads.invokeAll(writes)).filteredOn(Future::resultNow).hasSize(5);
        }
        JsonNode report = cluster.admin("b1").get("/admin/v1/buckets/limited/quota");
        assertThat(Stream.of("bytes", "objects", "maxBytes", "maxObjects")
                        .map(name -> report.path(name).asLong()))
                .containsExactly(5000L, 5L, 5000L, 9L);

        quota("limited", "--bytes", "off", "--objects", "6");
        assertThat(fits(() -> put(cluster.s3("c1"), "limited", "sixth", 9000))).isTrue();
        assertThat(fits(() -> put(cluster.s3("c1"), "limited", "seventh", 0))).isFalse();
    }

    @Test
    void aLargeWriteThatCannotFitIsRefusedBeforeItsBytesAreSent() {
        cluster.s3("a1").createBucket(create -> create.bucket("tight"));
        quota("tight", "--bytes", "3MiB");
        put(cluster.s3("a1"), "tight", "k", 2 << 20);
        assertThat(fits(() -> put(cluster.s3("a1"), "tight", "k", 3 << 20)))
                .as("an overwrite")
                .isTrue();

        var endpoint = new Endpoint(
                cluster.s3Endpoint("a1"),
                cluster.secrets().accessKey(),
                cluster.secrets().secretKey());
        var request = new RawRequest(endpoint, "PUT", "/tight/more")
                .header("content-length", "4000000000")
                .header("expect", "100-continue");
        assertThat(request.send(request.head()).outcome()).isEqualTo("403 QuotaExceeded");
    }

    @Test
    void aQuotaThatMakesNoSenseIsRefused() {
        cluster.s3("a1").createBucket(create -> create.bucket("free"));
        AdminClient admin = cluster.admin("a1");
        for (String query :
                List.of("", "?bytes=lots", "?bytes=-1B", "?objects=-1", "?bytes=1GiB&objects=1e3", "?size=1GiB")) {
            assertThat(admin.send("POST", "/admin/v1/buckets/free/quota" + query, "")
                            .statusCode())
                    .as(query)
                    .isEqualTo(400);
        }
        assertThat(admin.get("/admin/v1/buckets/free/quota").hasNonNull("maxBytes"))
                .isFalse();
        assertThat(admin.send("POST", "/admin/v1/buckets/missing/quota?bytes=1GiB", "")
                        .statusCode())
                .isEqualTo(404);
    }

    private static void put(S3Client s3, String bucket, String key, int size) {
        s3.putObject(put -> put.bucket(bucket).key(key), RequestBody.fromBytes(new byte[size]));
    }

    private static boolean fits(Runnable write) {
        try {
            write.run();
            return true;
        } catch (S3Exception e) {
            assertThat(e.awsErrorDetails().errorCode()).isEqualTo("QuotaExceeded");
            return false;
        }
    }

    /** Of all versions and delete markers. */
    private static List<String> keys(S3Client s3) {
        var listing = s3.listObjectVersions(list -> list.bucket("aging"));
        return Stream.concat(
                        listing.versions().stream().map(ObjectVersion::key),
                        listing.deleteMarkers().stream().map(marker -> marker.key()))
                .toList();
    }

    private static String quota(String... arguments) {
        return AdminCli.run(
                        cluster,
                        "a1",
                        Stream.concat(Stream.of("quota"), Stream.of(arguments)).toArray(String[]::new))
                .orThrow();
    }
}
