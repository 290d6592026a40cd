package io.rackweave.testing.formats;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.ForgetFiles;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Patcher;
import io.rackweave.testing.Poll;
import io.rackweave.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;

/** Gives a cluster something of every kind that it can store, in few bytes once they are compressed. */
final class FixtureContents {
    private static final String PLAIN = "plain";
    private static final String VERSIONED = "versioned";
    private static final int SMALL = 3000;
    private static final int JUST_LARGE = (128 << 10) + 1;

    private final EmbeddedCluster cluster;
    private final S3Client s3;
    private final List<String> written = new ArrayList<>();
    private int bodies;

    FixtureContents(EmbeddedCluster cluster) {
        this.cluster = cluster;
        s3 = cluster.s3("a1");
    }

    /** Returns the start of the inventory's line for each object. */
    List<String> write() throws IOException, InterruptedException {
        s3.createBucket(request -> request.bucket(PLAIN));
        s3.createBucket(request -> request.bucket(VERSIONED));
        s3.putBucketVersioning(
                request -> request.bucket(VERSIONED).versioningConfiguration(to -> to.status("Enabled")));
        put(PLAIN, "empty", 0, _ -> {});
        put(
                PLAIN,
                "large",
                1_234_567,
                request -> request.contentType("image/png").tagging("a=1&b=2"));
        put(PLAIN, "small/committed, größer", SMALL, request -> request.metadata(Map.of("colour", "teal")));
        s3.putObject(request -> request.bucket(PLAIN).key("small/overwritten"), RequestBody.fromBytes(body(SMALL)));
        s3.copyObject(request -> request.sourceBucket(PLAIN)
                .sourceKey("large")
                .destinationBucket(PLAIN)
                .destinationKey("copy"));
        multipart();
        versions();
        encrypted();
        user();
        classes();
        cluster.admin("a1").awaitJob(cluster.admin("a1").startJob("/admin/v1/log/commit"), Duration.ofMinutes(1));
        checkpointTheCatalog();
        // What follows is in the Raft log and the append log only.
        put(PLAIN, "small/pending", SMALL, _ -> {});
        put(PLAIN, "small/overwritten", SMALL, _ -> {});
        put(PLAIN, "sse-s3/pending", SMALL, request -> request.serverSideEncryption("AES256"));
        patched();
        return written;
    }

    private void multipart() {
        var whole = new ByteArrayOutputStream();
        for (String key : List.of("multipart", "unfinished")) {
            String upload = s3.createMultipartUpload(
                            request -> request.bucket(PLAIN).key(key))
                    .uploadId();
            var parts = new ArrayList<CompletedPart>();
            for (int size : key.equals("multipart") ? List.of(5 << 20, SMALL) : List.of(JUST_LARGE)) {
                int number = parts.size() + 1;
                byte[] part = body(size);
                whole.writeBytes(part);
                String tag = s3.uploadPart(
                                request -> request.bucket(PLAIN)
                                        .key(key)
                                        .uploadId(upload)
                                        .partNumber(number),
                                RequestBody.fromBytes(part))
                        .eTag();
                parts.add(CompletedPart.builder().partNumber(number).eTag(tag).build());
            }
            if (key.equals("multipart")) {
                s3.completeMultipartUpload(request ->
                        request.bucket(PLAIN).key(key).uploadId(upload).multipartUpload(list -> list.parts(parts)));
                note(PLAIN, key, whole.toByteArray());
            }
        }
    }

    private void versions() {
        put(VERSIONED, "three", SMALL, _ -> {});
        put(VERSIONED, "three", JUST_LARGE, _ -> {});
        put(VERSIONED, "three", SMALL, _ -> {});
        put(VERSIONED, "deleted", SMALL, _ -> {});
        s3.deleteObject(request -> request.bucket(VERSIONED).key("deleted"));
    }

    private void encrypted() {
        cluster.admin("a1").post("/admin/v1/keys", "{\"name\": \"fixture\"}");
        put(PLAIN, "sse-s3/large", JUST_LARGE, request -> request.serverSideEncryption("AES256"));
        put(
                PLAIN,
                "sse-kms/small",
                SMALL,
                request -> request.serverSideEncryption("aws:kms").ssekmsKeyId("fixture"));
        put(
                PLAIN,
                Inventory.CUSTOMER_PREFIX + "small",
                SMALL,
                request -> request.sseCustomerAlgorithm("AES256")
                        .sseCustomerKey(Inventory.CUSTOMER_KEY)
                        .sseCustomerKeyMD5(Inventory.CUSTOMER_KEY_MD5));
    }

    private void classes() {
        Map.of("LOCAL", "data=2&parity=1&local-parity=1", "REPEATED", "data=2&parity=1&repetition=2")
                .forEach((name, code) -> {
                    cluster.admin("a1").runJob("/admin/v1/storage-classes/" + name + "?" + code, Duration.ofMinutes(2));
                    put(PLAIN, name + "/large", JUST_LARGE, request -> request.storageClass(name));
                    put(PLAIN, name + "/small", SMALL, request -> request.storageClass(name));
                });
    }

    private void user() {
        String name = FormatFixture.USER_NAME;
        cluster.admin("a1")
                .post(
                        "/admin/v1/users",
                        "{\"name\": \"%s\", \"accessKey\": \"%s\", \"secretKey\": \"%s\"}"
                                .formatted(name, FormatFixture.USER.accessKey(), FormatFixture.USER.secretKey()));
        try (S3Client user =
                FormatFixture.USER.s3Client(cluster.s3Endpoint("a1")).build()) {
            byte[] bytes = body(SMALL);
            user.createBucket(request -> request.bucket(name));
            user.putObject(request -> request.bucket(name).key("own"), RequestBody.fromBytes(bytes));
            note(name, "own", bytes);
        }
    }

    private void patched() throws IOException, InterruptedException {
        byte[] bytes = body(JUST_LARGE);
        byte[] patch = body(100);
        s3.putObject(request -> request.bucket(PLAIN).key("patched"), RequestBody.fromBytes(bytes));
        new Patcher(cluster.s3Endpoint("a1"), cluster.secrets()).patch(PLAIN, "patched", 5000, patch);
        System.arraycopy(patch, 0, bytes, 5000, patch.length);
        note(PLAIN, "patched", bytes);
    }

    /** A voter takes a checkpoint after 16 MiB of commands. These change nothing. */
    private void checkpointTheCatalog() throws IOException {
        for (int i = 0; i < 17; i++) {
            cluster.catalog("a1")
                    .submit(Command.newBuilder()
                            .setForgetFiles(ForgetFiles.newBuilder().setNode("x".repeat(1 << 20))));
        }
        Poll.until(
                "every voter has a checkpoint",
                Duration.ofMinutes(1),
                () -> cluster.admin("a1")
                        .status()
                        .path("voters")
                        .valueStream()
                        .map(JsonNode::asText)
                        .allMatch(node -> Trees.files(cluster.dataOf(node).resolve("catalog/log")).stream()
                                .anyMatch(file -> file.toString().matches(".*/sm/\\d+_\\d+/CURRENT"))));
    }

    private void put(String bucket, String key, int size, Consumer<PutObjectRequest.Builder> options) {
        byte[] bytes = body(size);
        s3.putObject(request -> options.accept(request.bucket(bucket).key(key)), RequestBody.fromBytes(bytes));
        note(bucket, key, bytes);
    }

    private void note(String bucket, String key, byte[] bytes) {
        written.add("object " + bucket + "/" + key + " " + Inventory.digest(bytes));
    }

    /** Runs of one letter, with a mark in every 4 KiB so that no two blocks are alike. */
    private byte[] body(int size) {
        bodies++;
        byte[] bytes = new byte[size];
        Arrays.fill(bytes, (byte) ('A' + bodies));
        for (int at = 0; at + Integer.BYTES <= size; at += 4096) {
            ByteBuffer.wrap(bytes).putInt(at, at + bodies);
        }
        return bytes;
    }
}
