package io.rackweave.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.testing.Checkout;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Outage;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;

/** Nine node processes in three racks. The tests share the cluster, and each finds every node running. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class NineProcessesTest {
    private static final String BUCKET = "acceptance";
    private static final long MIB = 1 << 20;
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private static ProcessCluster cluster;

    @BeforeAll
    static void start() {
        cluster = ProcessCluster.start(ClusterSpec.racks(3, 3, 3));
        s3().createBucket(request -> request.bucket(BUCKET));
    }

    @BeforeEach
    void restartTheDead() {
        cluster.startAll();
    }

    @AfterAll
    static void stop() {
        if (cluster != null) cluster.close();
    }

    private static S3Client s3() {
        return cluster.running().getLast().s3();
    }

    private static List<String> keys(String prefix) {
        return s3().listObjectsV2Paginator(request -> request.bucket(BUCKET).prefix(prefix)).contents().stream()
                .map(S3Object::key)
                .toList();
    }

    @Test
    @Order(1)
    void aLargeObjectCostsOneAndAHalfTimesItsSizeUntilItIsDeleted() {
        SeededBytes object = new SeededBytes(1, 100 * MIB + 1);
        long before = cluster.bytesOnDisk();
        object.put(s3(), BUCKET, "large");
        object.verify(cluster.node("a1").s3(), BUCKET, "large");
        assertThat((double) (cluster.bytesOnDisk() - before) / object.size()).isBetween(1.49, 1.52);

        s3().deleteObject(request -> request.bucket(BUCKET).key("large"));
        Poll.until("the space is back", PATIENCE, () -> cluster.bytesOnDisk() - before < 2 * MIB);
    }

    @Test
    @Order(2)
    void failedUploadsLeaveTheOldObjectAndNothingElse() throws IOException {
        SeededBytes old = new SeededBytes(2, MIB);
        SeededBytes replacement = new SeededBytes(3, 20 * MIB);
        old.put(s3(), BUCKET, "bad/kept");
        long before = cluster.bytesOnDisk();

        for (String key : List.of("bad/kept", "bad/new")) {
            RawUpload.begin(cluster.node("b1").s3Endpoint(), cluster.secrets(), BUCKET, key, 40 * MIB, replacement)
                    .close();
        }
        assertS3Error(
                400,
                "BadDigest",
                () -> s3().putObject(
                                request ->
                                        request.bucket(BUCKET).key("bad/kept").contentMD5("AAAAAAAAAAAAAAAAAAAAAA=="),
                                replacement.body()));
        assertS3Error(
                400,
                "BadDigest",
                () -> s3().putObject(
                                request ->
                                        request.bucket(BUCKET).key("bad/kept").checksumCRC32("AAAAAA=="),
                                new SeededBytes(4, 100).body()));

        old.verify(s3(), BUCKET, "bad/kept");
        assertThat(keys("bad/")).containsExactly("bad/kept");
        Poll.until("the failed uploads' chunks are gone", PATIENCE, () -> cluster.bytesOnDisk() - before < 2 * MIB);
    }

    @Test
    @Order(3)
    void malformedRequestsGetS3sOwnErrors() throws IOException {
        SeededBytes bytes = new SeededBytes(5, 10);
        assertS3Error(404, "NoSuchBucket", () -> bytes.put(s3(), "absent", "key"));
        assertS3Error(400, "KeyTooLongError", () -> bytes.put(s3(), BUCKET, "malformed/" + "k".repeat(1024)));
        assertS3Error(
                400,
                "InvalidDigest",
                () -> s3().putObject(
                                request -> request.bucket(BUCKET)
                                        .key("malformed/md5")
                                        .contentMD5("no"),
                                bytes.body()));
        assertS3Error(
                400,
                "InvalidStorageClass",
                () -> s3().putObject(
                                request -> request.bucket(BUCKET)
                                        .key("malformed/class")
                                        .storageClass("NONE"),
                                bytes.body()));
        assertS3Error(
                404,
                "NoSuchUpload",
                () -> s3().uploadPart(
                                request -> request.bucket(BUCKET)
                                        .key("malformed/part")
                                        .uploadId("x")
                                        .partNumber(1),
                                bytes.body()));
        try (Socket socket = RawUpload.connect(cluster.node("a1").s3Endpoint())) {
            socket.getOutputStream()
                    .write(("PUT /" + BUCKET + "/malformed/length HTTP/1.1\r\nHost: x\r\nContent-Length: ten\r\n\r\n")
                            .getBytes(UTF_8));
            assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
                    .startsWith("HTTP/1.1 400")
                    .contains("<Error>");
        }
        assertThat(keys("malformed/")).isEmpty();
    }

    @Test
    @Order(4)
    void aSyncedTreeOutlivesAWholeRack() throws IOException {
        syncBackAfterKilling("rack", cluster.rack("b"));
    }

    @Test
    @Order(5)
    void aSyncedTreeOutlivesThreeNodesWithTheLeaderAmongThem() throws IOException {
        syncBackAfterKilling("leader", Outage.leaderAndOneOfEachOtherRack(cluster));
    }

    private static void syncBackAfterKilling(String name, List<NodeProcess> victims) throws IOException {
        // Small files in nested directories, and one large enough for a multipart upload.
        Path tree = cluster.scratch().resolve(name);
        copyFromJdk(tree, "include", "conf", "lib/server/libjvm");
        String remote = "s3://" + BUCKET + "/" + name;
        OutsideTools.awsCli(victims.getFirst().s3Endpoint(), cluster.secrets()).sync(tree.toString(), remote);

        Outage.killAndAwaitService(cluster, victims, BUCKET);
        copyFromJdk(tree, "bin", "lib/ct.sym");
        OutsideTools.awsCli(cluster.running().getFirst().s3Endpoint(), cluster.secrets())
                .sync(tree.toString(), remote);
        Path download = cluster.scratch().resolve(name + "-back");
        OutsideTools.awsCli(cluster.running().getLast().s3Endpoint(), cluster.secrets())
                .sync(remote, download.toString());
        Trees.requireSame(tree, download);
    }

    private static void copyFromJdk(Path tree, String... prefixes) throws IOException {
        for (Path file : Trees.files(Checkout.jdk())) {
            if (Stream.of(prefixes).noneMatch(file.toString()::startsWith)) continue;
            Files.createDirectories(tree.resolve(file).getParent());
            Files.copy(Checkout.jdk().resolve(file), tree.resolve(file));
        }
    }

    @Test
    @Order(6)
    void aWipedVoterRejoinsAndCountsTowardsTheMajority() {
        SeededBytes object = new SeededBytes(6, 3 * MIB);
        object.put(s3(), BUCKET, "wiped");
        NodeProcess wiped = cluster.leader();
        wiped.wipe();
        cluster.startAll();
        object.verify(wiped.s3(), BUCKET, "wiped");
        Poll.until("the wiped node votes again", PATIENCE, () -> voters().size() == 7 && voters().contains(wiped));

        // Three of the six others are left, which is a majority only with the wiped node's vote.
        Outage.killAndAwaitService(
                cluster,
                voters().stream().filter(voter -> !voter.equals(wiped)).limit(3).toList(),
                BUCKET);
        assertThat(keys("wiped")).containsExactly("wiped");
    }

    private static List<NodeProcess> voters() {
        return cluster.leader()
                .admin()
                .status()
                .path("voters")
                .valueStream()
                .map(id -> cluster.node(id.asText()))
                .toList();
    }

    @Test
    @Order(7)
    void killingEveryNodeInMidUploadLosesNothingAcknowledgedAndShowsNothingPartial() throws IOException {
        SeededBytes old = new SeededBytes(7, 2 * MIB);
        old.put(s3(), BUCKET, "crash/overwritten");
        Map<String, SeededBytes> attempted = new ConcurrentHashMap<>(Map.of("crash/overwritten", old));
        Set<String> acknowledged = ConcurrentHashMap.newKeySet();
        SeededBytes half = new SeededBytes(8, 20 * MIB);
        try (Socket _ = RawUpload.begin(
                        cluster.node("a1").s3Endpoint(),
                        cluster.secrets(),
                        BUCKET,
                        "crash/overwritten",
                        40 * MIB,
                        half);
                Socket _ = RawUpload.begin(
                        cluster.node("b1").s3Endpoint(), cluster.secrets(), BUCKET, "crash/partial", 40 * MIB, half)) {
            List<CompletableFuture<Void>> writers = cluster.nodes().stream()
                    .map(node -> CompletableFuture.runAsync(
                            () -> writeForever(node, attempted, acknowledged), Thread::startVirtualThread))
                    .toList();
            Poll.until(
                    "enough writes are acknowledged",
                    PATIENCE,
                    () -> acknowledged.size() >= 60 || writers.stream().anyMatch(Future::isDone));
            assertThat(writers).allSatisfy(writer -> assertThat(writer).isNotDone());
            cluster.kill(cluster.nodes());
            writers.forEach(writer -> assertThatThrownBy(writer::join).hasCauseInstanceOf(SdkException.class));
        }

        cluster.startAll();
        List<String> visible = keys("crash/");
        assertThat(visible)
                .containsAll(acknowledged)
                .contains("crash/overwritten")
                .isSubsetOf(attempted.keySet());
        visible.forEach(key -> attempted.get(key).verify(s3(), BUCKET, key));
    }

    private static void writeForever(NodeProcess node, Map<String, SeededBytes> attempted, Set<String> acknowledged) {
        Random random = new Random(node.id().value().hashCode());
        for (int number = 0; ; number++) {
            String key = "crash/" + node + "/" + number;
            SeededBytes object =
                    new SeededBytes(random.nextLong(), random.nextInt(number % 3 == 0 ? 3 << 20 : 100_000));
            attempted.put(key, object);
            object.put(node.s3(), BUCKET, key);
            acknowledged.add(key);
        }
    }

    /** The client gives up after 30 s of silence, so a hang would show as another exception. */
    @Test
    @Order(8)
    void withTooFewNodesRequestsGetA503() {
        SeededBytes object = new SeededBytes(9, MIB);
        object.put(s3(), BUCKET, "few");
        cluster.kill(cluster.nodes().subList(0, 7));

        assertS3Error(503, "ServiceUnavailable", () -> object.verify(s3(), BUCKET, "few"));
        assertS3Error(503, "ServiceUnavailable", () -> object.put(s3(), BUCKET, "few"));
        assertS3Error(503, "ServiceUnavailable", () -> keys(""));
        Poll.until(
                "the node says that it is not ready",
                PATIENCE,
                () -> !cluster.running().getLast().admin().isReady());
    }

    private static void assertS3Error(int status, String code, Runnable request) {
        assertThatThrownBy(request::run)
                .isInstanceOfSatisfying(
                        S3Exception.class,
                        error -> assertThat(error.statusCode() + " "
                                        + error.awsErrorDetails().errorCode())
                                .isEqualTo(status + " " + code));
    }
}
