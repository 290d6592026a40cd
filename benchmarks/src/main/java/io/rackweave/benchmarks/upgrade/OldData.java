package io.rackweave.benchmarks.upgrade;

import static io.rackweave.testing.LeanRequest.MINIMUM_PART_BYTES;

import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeProcess;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import software.amazon.awssdk.utils.Md5Utils;

/** Objects of every shape that the old release writes, and what is done to them once the cluster is upgraded. */
final class OldData {
    static final String PLAIN = "plain";
    static final String VERSIONED = "versioned";
    static final Map<String, String> SSE_S3 = Map.of("x-amz-server-side-encryption", "AES256");

    /** Enough extents for several pages. */
    private static final int EDITS = 300;

    private final SplittableRandom random = new SplittableRandom(1);
    private final List<TrackedObject> objects = new ArrayList<>();
    private final TrackedObject patched;
    private final OpenUpload upload;

    /** Writes it all through this node. */
    OldData(NodeProcess node) throws IOException {
        try (LeanS3 s3 = node.leanS3(RollingUpgrade.TIMEOUT)) {
            LeanRequest.of("PUT", "/" + PLAIN).require(s3);
            LeanRequest.of("PUT", "/" + VERSIONED).require(s3);
            LeanRequest.enableVersioning("/" + VERSIONED).require(s3);
            node.admin().post("/admin/v1/keys", "{\"name\": \"old\"}");

            put(s3, PLAIN, "empty", Map.of(), 0);
            put(s3, PLAIN, "small", Map.of(), 1000);
            put(s3, PLAIN, "large", Map.of(), 3 << 20);
            patched = put(s3, PLAIN, "patched", Map.of(), 1 << 20);
            for (int edit = 0; edit < EDITS / 2; edit++) patch(s3, patched);
            // So some of the small writes are in their stripes, and the rest only in the log.
            node.admin().runJob("/admin/v1/log/commit", RollingUpgrade.TIMEOUT);
            TrackedObject appended = put(s3, PLAIN, "appended", Map.of(), 100);
            for (int edit = 0; edit < EDITS; edit++) appended.append(s3, bytes(100));

            edit(s3, put(s3, VERSIONED, "edited", Map.of(), 200_000), 15);
            put(s3, VERSIONED, "deleted", Map.of(), 5000).delete(s3);
            edit(s3, put(s3, PLAIN, "sse-s3", SSE_S3, 300_000), 10);
            edit(
                    s3,
                    put(
                            s3,
                            PLAIN,
                            "sse-kms",
                            Map.of(
                                    "x-amz-server-side-encryption",
                                    "aws:kms",
                                    "x-amz-server-side-encryption-aws-kms-key-id",
                                    "old"),
                            40_000),
                    2);
            edit(s3, put(s3, PLAIN, "sse-c", customerKey(), 40_000), 2);

            OpenUpload completed = beginUpload(s3, "multipart");
            completed.copyPart(s3, patched);
            objects.add(completed.complete(s3));
            for (TrackedObject original : existing()) edit(s3, copy(s3, original, "-old-copy"), 1);

            upload = beginUpload(s3, "open");
            beginUpload(s3, "never-completed").copyPart(s3, appended);
        }
    }

    /** An object of hundreds of extents. */
    TrackedObject fragmented() {
        return patched;
    }

    void addPart(LeanS3 s3) throws IOException {
        upload.addPart(s3, bytes(MINIMUM_PART_BYTES));
    }

    /** Its last part shares the extents of an old object. */
    void completeUpload(LeanS3 s3) throws IOException {
        upload.copyPart(s3, patched);
        objects.add(upload.complete(s3));
    }

    /** Copies each object and changes both. They share extents, so a wrong count of references shows in the other. */
    void copyAndEdit(LeanS3 s3) throws IOException {
        for (TrackedObject original : existing()) {
            edit(s3, copy(s3, original, "-new-copy"), 1);
            edit(s3, original, 1);
        }
    }

    /** Leaves only the copies that the new release made. */
    void deleteOriginals(LeanS3 s3) throws IOException {
        for (TrackedObject object : existing()) {
            if (!object.path().endsWith("-new-copy")) object.delete(s3);
        }
    }

    List<TrackedObject> objects() {
        return List.copyOf(objects);
    }

    private List<TrackedObject> existing() {
        return objects.stream().filter(TrackedObject::exists).toList();
    }

    private TrackedObject put(LeanS3 s3, String bucket, String key, Map<String, String> encryption, int size)
            throws IOException {
        var object = new TrackedObject("/" + bucket + "/" + key, encryption);
        objects.add(object);
        object.put(s3, bytes(size));
        return object;
    }

    private TrackedObject copy(LeanS3 s3, TrackedObject original, String suffix) throws IOException {
        TrackedObject copy = original.sibling(suffix);
        objects.add(copy);
        copy.copyFrom(s3, original);
        return copy;
    }

    private void edit(LeanS3 s3, TrackedObject object, int rounds) throws IOException {
        for (int round = 0; round < rounds; round++) {
            object.append(s3, bytes(100));
            patch(s3, object);
        }
    }

    private void patch(LeanS3 s3, TrackedObject object) throws IOException {
        object.patch(s3, random.nextInt(object.bytes().length - 50), bytes(50));
    }

    private OpenUpload beginUpload(LeanS3 s3, String key) throws IOException {
        var begun = new OpenUpload(s3, new TrackedObject("/" + PLAIN + "/" + key, Map.of()));
        begun.addPart(s3, bytes(MINIMUM_PART_BYTES));
        return begun;
    }

    private Map<String, String> customerKey() {
        byte[] key = bytes(32);
        String header = "x-amz-server-side-encryption-customer-";
        return Map.of(
                header + "algorithm",
                "AES256",
                header + "key",
                Base64.getEncoder().encodeToString(key),
                header + "key-md5",
                Md5Utils.md5AsBase64(key));
    }

    private byte[] bytes(int size) {
        byte[] bytes = new byte[size];
        random.nextBytes(bytes);
        return bytes;
    }
}
