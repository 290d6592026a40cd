package io.rackweave.testing.power;

import static java.util.Objects.requireNonNull;

import io.rackweave.testing.Patcher;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.S3Object;

/** One client with keys of its own, who knows what each of them may hold. */
final class Writer {
    static final String BUCKET = "power";
    private static final int KEYS = 10;
    /** Stands for a key that does not exist. No object is empty. */
    private static final byte[] ABSENT = new byte[0];

    private interface Request {
        void send() throws IOException, InterruptedException;
    }

    private final String prefix;
    private final SplittableRandom random;
    private final BooleanSupplier powerIsOff;
    /** The last value that was acknowledged, and then those of the requests that have had no answer since. */
    private final Map<String, List<byte[]>> possible = new TreeMap<>();

    private long acknowledged;

    Writer(String prefix, SplittableRandom random, BooleanSupplier powerIsOff) {
        this.powerIsOff = powerIsOff;
        this.prefix = prefix;
        this.random = random;
        for (int key = 0; key < KEYS; key++) {
            possible.put(prefix + key, List.of(ABSENT));
        }
    }

    long acknowledged() {
        return acknowledged;
    }

    /** Makes one change, and says whether it was acknowledged. */
    boolean write(S3Client s3, Patcher patcher) throws InterruptedException {
        String key = prefix + random.nextInt(KEYS);
        String source = prefix + random.nextInt(KEYS);
        int kind = random.nextInt(20);
        if (kind < 2) {
            return change(
                    key,
                    ABSENT,
                    () -> s3.deleteObject(request -> request.bucket(BUCKET).key(key)));
        }
        if (kind == 2 && known(source).length > 0 && !source.equals(key)) {
            return change(
                    key,
                    known(source),
                    () -> s3.copyObject(request -> request.sourceBucket(BUCKET)
                            .sourceKey(source)
                            .destinationBucket(BUCKET)
                            .destinationKey(key)));
        }
        if (kind == 3 && known(key).length > 0) {
            return patch(patcher, key);
        }
        byte[] value = bytes(kind < 9 ? random.nextInt(129 << 10, 300 << 10) : random.nextInt(1, 20 << 10));
        if (kind == 4) {
            return change(key, value, () -> uploadInOnePart(s3, key, value));
        }
        return change(
                key,
                value,
                () -> s3.putObject(request -> request.bucket(BUCKET).key(key), RequestBody.fromBytes(value)));
    }

    private boolean patch(Patcher patcher, String key) throws InterruptedException {
        byte[] value = known(key).clone();
        int offset = random.nextInt(value.length);
        byte[] patch = bytes(Math.min(value.length - offset, 2000));
        System.arraycopy(patch, 0, value, offset, patch.length);
        return change(key, value, () -> {
            if (patcher.patch(BUCKET, key, offset, patch) / 100 != 2) {
                throw new IOException("the patch failed");
            }
        });
    }

    private static void uploadInOnePart(S3Client s3, String key, byte[] value) {
        String upload = s3.createMultipartUpload(
                        request -> request.bucket(BUCKET).key(key))
                .uploadId();
        String tag = s3.uploadPart(
                        request ->
                                request.bucket(BUCKET).key(key).uploadId(upload).partNumber(1),
                        RequestBody.fromBytes(value))
                .eTag();
        var part = CompletedPart.builder().partNumber(1).eTag(tag).build();
        s3.completeMultipartUpload(
                request -> request.bucket(BUCKET).key(key).uploadId(upload).multipartUpload(list -> list.parts(part)));
    }

    private boolean change(String key, byte[] value, Request request) throws InterruptedException {
        try {
            request.send();
            if (powerIsOff.getAsBoolean()) {
                throw new IOException("the answer came after the cut");
            }
            possible.put(key, List.of(value));
            acknowledged++;
            return true;
        } catch (SdkException | IOException _) {
            possible.put(
                    key, Stream.concat(values(key).stream(), Stream.of(value)).toList());
            return false;
        }
    }

    /** Throws unless every key holds, and is listed with, one of the values that it may. */
    void verify(S3Client s3) {
        Map<String, Long> listed =
                s3.listObjectsV2(request -> request.bucket(BUCKET).prefix(prefix)).contents().stream()
                        .collect(Collectors.toMap(S3Object::key, S3Object::size));
        for (String key : List.copyOf(possible.keySet())) {
            byte[] found = read(s3, key);
            if (values(key).stream().noneMatch(value -> Arrays.equals(value, found))
                    || listed.getOrDefault(key, 0L) != found.length) {
                throw new LossException("%s has %d bytes that it should not; it may have values of %s bytes"
                        .formatted(
                                key,
                                found.length,
                                values(key).stream().map(value -> value.length).toList()));
            }
            possible.put(key, List.of(found));
        }
    }

    private static byte[] read(S3Client s3, String key) {
        try {
            return s3.getObjectAsBytes(request -> request.bucket(BUCKET).key(key))
                    .asByteArrayUnsafe();
        } catch (NoSuchKeyException _) {
            return ABSENT;
        }
    }

    private List<byte[]> values(String key) {
        return requireNonNull(possible.get(key));
    }

    /** Empty unless the key is sure to hold one value. */
    private byte[] known(String key) {
        return values(key).size() == 1 ? values(key).getFirst() : ABSENT;
    }

    private byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }
}
