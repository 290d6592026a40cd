package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.StorageClass;
import io.rackweave.metadata.Catalog;
import io.rackweave.metadata.Lease;
import io.rackweave.metadata.proto.BucketName;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.NewContent;
import io.rackweave.metadata.proto.PublishPart;
import io.rackweave.metadata.proto.UploadName;
import io.rackweave.s3.store.Bucket;
import io.rackweave.s3.store.Completion;
import io.rackweave.s3.store.Upload;
import io.rackweave.s3.store.WriteCondition;
import io.rackweave.server.objects.ClusterBuckets;
import io.rackweave.server.objects.ClusterUploads;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Patcher;
import io.rackweave.testing.Poll;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;

/** Objects made of many appends, patches or parts, through S3 on three nodes. */
class FragmentedObjectsTest {
    private static final Duration TIMEOUT = Duration.ofMinutes(2);
    private static final String BUCKET = "pieces";

    private static EmbeddedCluster cluster;
    private static S3Client s3;

    @BeforeAll
    static void start() throws IOException {
        cluster = EmbeddedCluster.start(config -> config.with(StorageClass.of("COLD", 1, 1, 1)), 1, 1, 1);
        Poll.until(
                "the level has risen",
                TIMEOUT,
                () -> cluster.admin("a1").status().path("level").asInt() == 3);
        s3 = cluster.s3("a1");
        s3.createBucket(request -> request.bucket(BUCKET));
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void aDownloadGivesWhatItBeganWithThroughAppendsPatchesAndARewrite() throws Exception {
        // Far more than the sockets hold, so that most extents are looked up only after the changes.
        byte[] bytes = appendPieces("log", 150, 200_000, null);
        List<Long> stripes = stripesOf("log");
        try (InputStream first = s3.getObject(request -> request.bucket(BUCKET).key("log"))) {
            assertThat(first.read()).isEqualTo(bytes[0] & 0xff);
            append("log", bytes.length, new byte[] {7});
            patch("log", bytes.length - 1, new byte[] {(byte) ~bytes[bytes.length - 1]});
            assertSame(first.readAllBytes(), Arrays.copyOfRange(bytes, 1, bytes.length));
        }

        byte[] changed = read("log");
        try (InputStream second = s3.getObject(request -> request.bucket(BUCKET).key("log"))) {
            assertThat(second.read()).isEqualTo(changed[0] & 0xff);
            Poll.until("it is merged, and the stripes that the download began with are gone", TIMEOUT, () -> {
                List<Long> merged = stripesOf("log");
                return merged.size() < 10
                        && stripes.stream().allMatch(stripe -> merged.contains(stripe) || isGone(stripe));
            });
            assertSame(second.readAllBytes(), Arrays.copyOfRange(changed, 1, changed.length));
        }
    }

    @Test
    void smallAppendsAreMergedUnseenAndCopiesGainToo() throws Exception {
        byte[] plain = appendPieces("plain", 60, 100, null);
        byte[] encrypted = appendPieces("encrypted", 60, 3_000, "AES256");
        s3.copyObject(request -> request.sourceBucket(BUCKET)
                .sourceKey("plain")
                .destinationBucket(BUCKET)
                .destinationKey("copy"));
        var before = s3.headObject(request -> request.bucket(BUCKET).key("plain"));

        for (String key : List.of("plain", "copy", "encrypted")) {
            // A pause in the appends may have let the first of them be merged by themselves.
            Poll.until(key + " is merged", TIMEOUT, () -> stripesOf(key).size() < 4);
            assertSame(read(key), key.equals("encrypted") ? encrypted : plain);
        }
        var after = s3.headObject(request -> request.bucket(BUCKET).key("plain"));
        assertThat(List.of(after.eTag(), after.lastModified()))
                .isEqualTo(List.of(before.eTag(), before.lastModified()));
        append("plain", plain.length, new byte[] {1});
        assertSame(read("copy"), plain);
    }

    @Test
    void overwrittenBytesAreFreed() throws Exception {
        byte[] bytes = appendPieces("patched", 1, 5 << 20, null);
        long original = stripesOf("patched").getFirst();
        byte[] patch = random(3 << 20);
        patch("patched", 1 << 20, patch);
        System.arraycopy(patch, 0, bytes, 1 << 20, patch.length);

        Poll.until("the first stripe is gone", TIMEOUT, () -> isGone(original));
        assertSame(read("patched"), bytes);
    }

    @Test
    void aCopyToAnotherClassCopiesACutStripeOnce() throws Exception {
        byte[] bytes = appendPieces("cut", 1, 40 << 20, null);
        // The pieces between these are too large to be merged.
        for (int i = 1; i <= 4; i++) {
            patch("cut", i * (8L << 20), new byte[] {(byte) i});
            bytes[i * (8 << 20)] = (byte) i;
        }
        for (int i = 0; i < 110; i++) {
            patch("cut", 2 * i + 1, new byte[] {(byte) i});
            bytes[2 * i + 1] = (byte) i;
        }
        s3.copyObject(request -> request.sourceBucket(BUCKET)
                .sourceKey("cut")
                .destinationBucket(BUCKET)
                .destinationKey("cold")
                .storageClass("COLD"));

        assertSame(read("cold"), bytes);
        assertThat(extentsOf("cold")
                        .valueStream()
                        .filter(extent -> !extent.get("packed").asBoolean())
                        .map(extent -> extent.get("id").asText())
                        .distinct())
                .hasSize(1);
        assertThat(extentsOf("cold").findValuesAsText("storageClass")).containsOnly("COLD");
    }

    /** S3 wants 5 MiB in a part, so these empty ones go to the store directly. */
    @Test
    void anUploadOfManyPartsIsCompletedAndABatchOfManyKeysDeleted() throws IOException {
        Catalog catalog = cluster.catalog("a1");
        Bucket bucket = new ClusterBuckets(catalog).get(BUCKET);
        String id = s3.createMultipartUpload(request -> request.bucket(BUCKET).key("joined"))
                .uploadId();
        var name = UploadName.newBuilder()
                .setBucket(BucketName.newBuilder().setName(BUCKET).setId(bucket.id()))
                .setKey("joined")
                .setId(HexFormat.fromHexDigitsToLong(id));
        try (Lease lease = catalog.lease()) {
            for (int number = 1; number <= 250; number++) {
                lease.submit(Command.newBuilder()
                        .setPublishPart(PublishPart.newBuilder()
                                .setUpload(name)
                                .setNumber(number)
                                .setContent(NewContent.newBuilder().setId(lease.nextId()))));
            }
        }
        var uploads = new ClusterUploads(catalog, null);
        Upload upload = uploads.get(bucket, "joined", id);
        uploads.complete(
                bucket,
                upload,
                new Completion(uploads.parts(bucket, upload, 0, 1000), "e-250", Map.of()),
                new WriteCondition.Always());
        assertThat(s3.headObject(request -> request.bucket(BUCKET).key("joined").partNumber(250))
                        .partsCount())
                .isEqualTo(250);

        List<ObjectIdentifier> keys = IntStream.range(0, 1000)
                .mapToObj(i -> ObjectIdentifier.builder()
                        .key(i == 999 ? "joined" : "absent" + i)
                        .build())
                .toList();
        assertThat(s3.deleteObjects(request -> request.bucket(BUCKET).delete(batch -> batch.objects(keys)))
                        .deleted())
                .hasSize(1000);
        assertThat(s3.listObjectsV2(request -> request.bucket(BUCKET).prefix("joined"))
                        .contents())
                .isEmpty();
    }

    private static byte[] appendPieces(String key, int count, int length, String encryption) {
        byte[] bytes = random(count * length);
        s3.putObject(
                request -> request.bucket(BUCKET).key(key).serverSideEncryption(encryption),
                RequestBody.fromBytes(Arrays.copyOf(bytes, length)));
        for (int at = length; at < bytes.length; at += length) {
            append(key, at, Arrays.copyOfRange(bytes, at, at + length));
        }
        return bytes;
    }

    private static byte[] random(int length) {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return bytes;
    }

    private static void append(String key, long offset, byte[] bytes) {
        s3.putObject(request -> request.bucket(BUCKET).key(key).writeOffsetBytes(offset), RequestBody.fromBytes(bytes));
    }

    private static void patch(String key, long offset, byte[] bytes) throws IOException, InterruptedException {
        assertThat(new Patcher(cluster.s3Endpoint("b1"), cluster.secrets()).patch(BUCKET, key, offset, bytes))
                .isEqualTo(200);
    }

    private static byte[] read(String key) {
        return s3.getObjectAsBytes(request -> request.bucket(BUCKET).key(key)).asByteArrayUnsafe();
    }

    /** A failure should not print megabytes. */
    private static void assertSame(byte[] actual, byte[] expected) {
        assertThat(Arrays.mismatch(actual, expected))
                .as("the first byte that differs")
                .isEqualTo(-1);
    }

    private static JsonNode extentsOf(String key) {
        return cluster.admin("a1")
                .get("/admin/v1/locate?bucket=" + BUCKET + "&key=" + key)
                .required("stripes");
    }

    /** One for each extent. */
    private static List<Long> stripesOf(String key) {
        return extentsOf(key)
                .valueStream()
                .map(extent -> HexFormat.fromHexDigitsToLong(extent.get("id").asText()))
                .toList();
    }

    private static boolean isGone(long stripe) {
        try {
            return cluster.catalog("a1").stripe(stripe) == null;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
