package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.S3Config;
import io.rackweave.config.StorageClass;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripePage;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.KnownBucket;
import io.rackweave.testing.Patcher;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.LifecycleRule;
import software.amazon.awssdk.services.s3.model.NoncurrentVersionTransition;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.services.s3.model.Transition;

/** Storage classes on twelve nodes. The change of code comes first, so that its crash's leases run out during the rest. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class StorageClassesTest {
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final String CLASSES = "/admin/v1/storage-classes";
    private static final int LARGE = 600_000;
    private static final int SMALL = 5000;
    private static final String CUSTOMER_KEY = Base64.getEncoder().encodeToString(new byte[32]);
    private static final String CUSTOMER_KEY_MD5 = "cLyPS3KoaSFGi/joRB3OUQ==";

    private static EmbeddedCluster cluster;

    @BeforeAll
    static void start() throws IOException {
        cluster = EmbeddedCluster.start(
                config -> config.with(StorageClass.of("STANDARD", 6, 3, 1))
                        .with(new S3Config(Duration.ofMillis(200), true)),
                4,
                4,
                4);
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    @Order(1)
    void aChangeThatCannotBeHeldIsRefusedWithWhatIsMissing() {
        Map.of(
                        "STANDARD?data=10&parity=4",
                        "needs 14 nodes",
                        "STANDARD?data=9&parity=3",
                        "needs 4 racks",
                        "WIDE?data=8&parity=4&local-parity=1",
                        "1 more node in each rack",
                        "STANDARD?data=6&partiy=3",
                        "Did you mean 'parity'",
                        "STANDARD?data=six&parity=3",
                        "whole number",
                        "cold?data=2&parity=1",
                        "Write COLD")
                .forEach((change, reason) -> {
                    var answer = admin().send("POST", CLASSES + "/" + change, "");
                    assertThat(answer.statusCode()).as(change).isEqualTo(400);
                    assertThat(answer.body()).contains(reason);
                });
        assertThat(admin().get(CLASSES).findValuesAsText("data")).containsExactly("6");
        assertThat(admin().get("/admin/v1/jobs").findValues("state")).isEmpty();
    }

    @Test
    @Order(2)
    void aChangeOfCodeUnderLoadWithACrashInTheMiddleLosesNothing() throws Exception {
        String leader = admin().status().required("leader").asText();
        String other = leader.equals("c4") ? "c3" : "c4";
        AdminClient admin = cluster.admin(other);
        var bucket = new KnownBucket(cluster.s3(other), "recoded");
        for (int i = 0; i < 16; i++) {
            bucket.put(cluster.s3(other), "old-" + i, i % 2 == 0 ? SMALL : LARGE);
        }
        admin.runJob("/admin/v1/log/commit", PATIENCE);
        JsonNode dryRun = admin.post(CLASSES + "/STANDARD?data=8&parity=4&dryRun=true", "");
        assertThat(dryRun.required("stripes").asInt()).isEqualTo(9);
        assertThat(dryRun.required("voters").asInt()).isEqualTo(9);
        assertThat(bucket.stripes(admin)).allMatch(stripe -> code(stripe).equals("6,3"));

        try (var _ = bucket.load(cluster.s3(other), Duration.ofMillis(100))) {
            String job = admin.startJob(CLASSES + "/STANDARD?data=8&parity=4&throttle=450KB/s");
            await().atMost(PATIENCE)
                    .until(() -> codeOf(admin, "old-1").equals("8,4")
                            || codeOf(admin, "old-3").equals("8,4"));
            assertThat(admin.status().at("/tolerates/nodes").asInt()).isEqualTo(3);
            cluster.stop(leader);
            await().atMost(PATIENCE)
                    .ignoreExceptions()
                    .untilAsserted(() -> assertThat(IntStream.range(0, 8)
                                    .mapToObj(i -> codeOf(admin, "old-" + (2 * i + 1))))
                            .contains("6,3", "8,4"));
            cluster.startAll();
            // The returning voter may set off an election, during which the admin API answers 503.
            await().atMost(PATIENCE)
                    .ignoreExceptions()
                    .untilAsserted(() -> admin.startJob("/admin/v1/recode?throttle=off"));
            await().atMost(PATIENCE)
                    .ignoreExceptions()
                    .untilAsserted(() -> assertThat(admin.get("/admin/v1/jobs/" + job)
                                    .required("state")
                                    .asText())
                            .isEqualTo("done"));
        }

        // The restarted node's file still says RS(6,3), and so do all the others.
        await().atMost(PATIENCE)
                .untilAsserted(
                        () -> assertThat(cluster.admin(leader).get(CLASSES).at("/storageClasses/0/differingFiles"))
                                .hasSize(12));
        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(bucket.stripes(admin))
                        .allMatch(stripe -> code(stripe).equals("8,4")));
        await().atMost(PATIENCE)
                .untilAsserted(
                        () -> assertThat(admin.status().required("voters")).hasSize(9));
        await().atMost(PATIENCE)
                .until(() -> admin.status().at("/tolerates/nodes").asInt() == 4);
        bucket.verify(cluster.s3(leader));
        System.out.printf(
                "Change of code: %s; %d writes, of which %d were sent again; %d objects read back%n",
                dryRun, bucket.writes(), bucket.failedWrites(), bucket.objects());
    }

    @Test
    @Order(3)
    void aClassIsChosenByHeaderBucketDefaultOrCopy() {
        command("class", "set", "LOCAL", "data=6", "parity=3", "local-parity=1");
        command("class", "set", "COLD", "data=2", "parity=1");
        S3Client s3 = cluster.s3("b2");
        s3.createBucket(request -> request.bucket("chosen"));
        var bytes = new SeededBytes(1, SMALL);
        assertThatExceptionOfType(S3Exception.class)
                .isThrownBy(() -> s3.putObject(
                        request -> request.bucket("chosen").key("k").storageClass("GLACIER"), bytes.body()))
                .matches(refusal -> refusal.awsErrorDetails().errorCode().equals("InvalidStorageClass"));
        assertThat(admin().send("POST", "/admin/v1/buckets/chosen/storage-class?class=GLACIER", "")
                        .statusCode())
                .isEqualTo(400);
        assertThat(command("class", "default", "chosen", "COLD")).contains("COLD");

        bytes.put(s3, "chosen", "default");
        s3.putObject(request -> request.bucket("chosen").key("named").storageClass("LOCAL"), bytes.body());
        String upload = s3.createMultipartUpload(
                        request -> request.bucket("chosen").key("parts"))
                .uploadId();
        var large = new SeededBytes(2, LARGE);
        String part = s3.uploadPart(
                        request -> request.bucket("chosen")
                                .key("parts")
                                .uploadId(upload)
                                .partNumber(1),
                        large.body())
                .eTag();
        String etag = s3.completeMultipartUpload(request -> request.bucket("chosen")
                        .key("parts")
                        .uploadId(upload)
                        .multipartUpload(parts -> parts.parts(
                                CompletedPart.builder().partNumber(1).eTag(part).build())))
                .eTag();
        assertThat(s3.listObjectsV2(request -> request.bucket("chosen")).contents())
                .map(S3Object::storageClassAsString)
                .containsExactly("COLD", "LOCAL", "COLD");
        assertThat(admin().send("DELETE", CLASSES + "/COLD", "").body()).contains("still holds data");

        s3.copyObject(request -> request.sourceBucket("chosen")
                .sourceKey("parts")
                .destinationBucket("chosen")
                .destinationKey("parts")
                .storageClass("LOCAL"));

        HeadObjectResponse head =
                s3.headObject(request -> request.bucket("chosen").key("parts").partNumber(1));
        assertThat(List.of(head.storageClassAsString(), head.eTag(), head.partsCount()))
                .containsExactly("LOCAL", etag, 1);
        assertThat(locate("chosen", "parts").findValuesAsText("localParity")).containsExactly("1");
        assertThat(locate("chosen", "default").findValuesAsText("data")).containsExactly("2");
        large.verify(s3, "chosen", "parts");
        bytes.verify(s3, "chosen", "default");
    }

    @Test
    @Order(4)
    void lifecycleMovesEncryptedPatchedAndOlderVersionsAndLeavesTheirCopiesAlone() throws Exception {
        S3Client s3 = cluster.s3("a2");
        s3.createBucket(request -> request.bucket("aging"));
        s3.putBucketVersioning(
                request -> request.bucket("aging").versioningConfiguration(versioning -> versioning.status("Enabled")));
        byte[] large = new SeededBytes(3, LARGE).open().readAllBytes();
        byte[] small = Arrays.copyOf(large, SMALL);
        Map<String, byte[]> secrets = Map.of("move/large-secret", large, "move/small-secret", small);
        secrets.forEach((key, bytes) -> s3.putObject(
                request -> request.bucket("aging")
                        .key(key)
                        .sseCustomerAlgorithm("AES256")
                        .sseCustomerKey(CUSTOMER_KEY)
                        .sseCustomerKeyMD5(CUSTOMER_KEY_MD5),
                RequestBody.fromBytes(bytes)));
        String older = s3.putObject(
                        request -> request.bucket("aging").key("move/patched"), RequestBody.fromBytes(large))
                .versionId();
        assertThat(new Patcher(cluster.s3Endpoint("a2"), cluster.secrets())
                        .patch("aging", "move/patched", 70_000, small))
                .isEqualTo(200);
        byte[] patched = large.clone();
        System.arraycopy(small, 0, patched, 70_000, SMALL);
        s3.copyObject(request -> request.sourceBucket("aging")
                .sourceKey("move/patched")
                .destinationBucket("aging")
                .destinationKey("stay"));
        List<ObjectVersion> before =
                s3.listObjectVersions(request -> request.bucket("aging")).versions();

        s3.putBucketLifecycleConfiguration(request -> request.bucket("aging")
                .lifecycleConfiguration(rules -> rules.rules(LifecycleRule.builder()
                        .status("Enabled")
                        .filter(filter -> filter.prefix("move/"))
                        .transitions(Transition.builder()
                                .days(1)
                                .storageClass("LOCAL")
                                .build())
                        .noncurrentVersionTransitions(NoncurrentVersionTransition.builder()
                                .noncurrentDays(1)
                                .storageClass("COLD")
                                .build())
                        .build())));

        await().atMost(PATIENCE)
                .untilAsserted(() -> assertThat(s3.listObjectVersions(request -> request.bucket("aging"))
                                .versions())
                        .map(ObjectVersion::storageClassAsString)
                        .containsExactly("LOCAL", "LOCAL", "COLD", "LOCAL", "STANDARD"));
        s3.deleteBucketLifecycle(request -> request.bucket("aging"));
        assertThat(s3.listObjectVersions(request -> request.bucket("aging")).versions())
                .map(version -> version.toBuilder().storageClass("STANDARD").build())
                .isEqualTo(before);
        secrets.forEach((key, bytes) -> assertThat(s3.getObjectAsBytes(request -> request.bucket("aging")
                                .key(key)
                                .sseCustomerAlgorithm("AES256")
                                .sseCustomerKey(CUSTOMER_KEY)
                                .sseCustomerKeyMD5(CUSTOMER_KEY_MD5))
                        .asByteArray())
                .isEqualTo(bytes));
        assertThat(s3.getObjectAsBytes(request ->
                                request.bucket("aging").key("move/patched").versionId(older))
                        .asByteArray())
                .isEqualTo(large);
        Map.of("move/patched", "LOCAL", "stay", "STANDARD").forEach((key, storageClass) -> {
            assertThat(s3.getObjectAsBytes(request -> request.bucket("aging").key(key))
                            .asByteArray())
                    .isEqualTo(patched);
            JsonNode extents = locate("aging", key);
            assertThat(extents.findValuesAsText("storageClass"))
                    .containsExactly(storageClass, storageClass, storageClass);
            assertThat(extents.at("/0/id")).isEqualTo(extents.at("/2/id"));
        });
    }

    @Test
    @Order(5)
    void smallObjectsLeaveTheirSlotsWhenTheirClassComesToRepeatChunks() {
        assertThat(locate("chosen", "default").at("/0/packed").asBoolean()).isTrue();
        command("class", "set", "COLD", "data=4", "parity=1", "repetition=2");
        JsonNode stripe = locate("chosen", "default").get(0);
        assertThat(stripe.required("packed").asBoolean()).isFalse();
        assertThat(stripe.required("chunks"))
                .hasSize(5)
                .allMatch(chunk -> chunk.required("nodes").size() == 2);
        new SeededBytes(1, SMALL).verify(cluster.s3("a1"), "chosen", "default");
    }

    @Test
    @Order(6)
    void nothingOfAllThatLeavesAStrayChunkOrStripe() {
        await().atMost(PATIENCE).pollInterval(Duration.ofMillis(500)).untilAsserted(() -> {
            List<Stripe> stripes = cluster.catalog("a1")
                    .query(
                            Query.newBuilder()
                                    .setFindStripes(FindStripes.newBuilder()
                                            .setAll(true)
                                            .setLimit(1000)),
                            StripePage.parser())
                    .getStripesList();
            assertThat(stripes)
                    .filteredOn(stripe -> stripe.getStorageClass().equals("STANDARD"))
                    .allMatch(stripe -> stripe.getCode().getData() == 8);
            assertThat(cluster.chunkFiles())
                    .map(file -> file.getFileName().toString())
                    .containsExactlyInAnyOrderElementsOf(stripes.stream()
                            .flatMap(stripe -> StripeFiles.files(stripe).stream())
                            .map("%016x.chunk"::formatted)
                            .toList());
        });
    }

    @Test
    @Order(7)
    void aNodeOfTheLocallyRepairableClassIsRecoveredInsideItsRackAndTheClassSurvivesARack() throws IOException {
        // Every class here becomes locally repairable, so that the node holds nothing else.
        for (String name : List.of("STANDARD", "COLD")) {
            admin().runJob(CLASSES + "/" + name + "?data=6&parity=3&local-parity=1", PATIENCE);
        }
        var bucket = new KnownBucket(cluster.s3("c1"), "local");
        for (int round = 0; round < 2; round++) {
            for (int i = 0; i < 4; i++) {
                bucket.put(cluster.s3("c1"), "small-" + i, 100_000);
            }
            bucket.put(cluster.s3("c1"), "large-" + round, 6_000_000);
            admin().runJob("/admin/v1/log/commit", PATIENCE);
        }
        String victim = admin().status().required("leader").asText().equals("a1") ? "a2" : "a1";
        cluster.wipe(victim);
        cluster.startAll();
        JsonNode before = admin().get("/admin/v1/traffic").required("repair");

        JsonNode job = admin().runJob("/admin/v1/nodes/" + victim + "/recover", PATIENCE);

        JsonNode after = admin().get("/admin/v1/traffic").required("repair");
        long rebuilt = job.required("bytesDone").asLong();
        System.out.printf("Local repair: %d bytes rebuilt; repair traffic from %s to %s%n", rebuilt, before, after);
        assertThat(rebuilt).isGreaterThan(3_000_000);
        assertThat(job.required("crossRackBytes").asLong()).isZero();
        assertThat(after.required("inRack").asLong() - before.required("inRack").asLong())
                .isBetween(3 * rebuilt, 4 * rebuilt);
        // Only the leader's orders cross.
        assertThat(after.required("crossRack").asLong()
                        - before.required("crossRack").asLong())
                .isLessThan(rebuilt / 50);
        admin().runJob("/admin/v1/scrub?throttle=off", PATIENCE);
        cluster.stop("b1", "b2", "b3", "b4");
        await().atMost(PATIENCE).ignoreExceptions().untilAsserted(() -> bucket.verify(cluster.s3(victim)));
    }

    private static AdminClient admin() {
        return cluster.admin("c1");
    }

    private static JsonNode locate(String bucket, String key) {
        return admin().get("/admin/v1/locate?bucket=" + bucket + "&key=" + key).required("stripes");
    }

    private static String codeOf(AdminClient admin, String key) {
        return code(admin.get("/admin/v1/locate?bucket=recoded&key=" + key).at("/stripes/0"));
    }

    private static String code(JsonNode stripe) {
        return stripe.required("data") + "," + stripe.required("parity");
    }

    private static String command(String... arguments) {
        return AdminCli.run(cluster, "c1", arguments).orThrow();
    }
}
