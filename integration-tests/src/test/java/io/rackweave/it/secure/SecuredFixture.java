package io.rackweave.it.secure;

import static io.rackweave.it.secure.Sse.with;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.EmbeddedCluster;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.PutObjectResponse;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** What each group of checks works with: a cluster that serves HTTP and HTTPS, and an empty bucket for each test. */
interface SecuredFixture {
    EmbeddedCluster cluster();

    Authority authority();

    Path authorityFile();

    /** Over HTTPS. A PUT with a Content-Range goes out as a PATCH. */
    S3Client s3();

    String bucket();

    default URI endpoint(String scheme) {
        return URI.create(scheme + "://" + cluster().s3Endpoint("a1").getAuthority());
    }

    default byte[] randomBytes(int count) {
        byte[] bytes = new byte[count];
        new Random(count).nextBytes(bytes);
        return bytes;
    }

    default PutObjectResponse put(String key, byte[] bytes, Map<String, String> headers) {
        return s3().putObject(
                        put -> put.bucket(bucket()).key(key).overrideConfiguration(with(headers)),
                        RequestBody.fromBytes(bytes));
    }

    default PutObjectResponse patch(String key, long offset, byte[] bytes, Map<String, String> headers) {
        var all = new HashMap<>(headers);
        all.put("content-range", "bytes " + offset + "-" + (offset + bytes.length - 1) + "/*");
        return put(key, bytes, all);
    }

    default PutObjectResponse append(String key, long offset, byte[] bytes, Map<String, String> headers) {
        var all = new HashMap<>(headers);
        all.put("x-amz-write-offset-bytes", Long.toString(offset));
        return put(key, bytes, all);
    }

    default void putInParts(String key, Sse sse, byte[]... parts) {
        var created = s3().createMultipartUpload(
                        create -> create.bucket(bucket()).key(key).overrideConfiguration(with(sse.toWrite())));
        sse.assertEchoedBy(created);
        var etags = new ArrayList<String>();
        for (byte[] part : parts) {
            var uploaded = s3().uploadPart(
                            put -> put.bucket(bucket())
                                    .key(key)
                                    .uploadId(created.uploadId())
                                    .partNumber(etags.size() + 1)
                                    .overrideConfiguration(with(sse.toRead())),
                            RequestBody.fromBytes(part));
            sse.assertEchoedBy(uploaded);
            etags.add(uploaded.eTag());
        }
        complete(key, created.uploadId(), etags, sse);
    }

    default void complete(String key, String upload, List<String> etags, Sse sse) {
        var parts = IntStream.range(0, etags.size())
                .mapToObj(i -> CompletedPart.builder()
                        .partNumber(i + 1)
                        .eTag(etags.get(i))
                        .build())
                .toList();
        sse.assertEchoedBy(s3().completeMultipartUpload(complete -> complete.bucket(bucket())
                .key(key)
                .uploadId(upload)
                .multipartUpload(list -> list.parts(parts))
                .overrideConfiguration(with(sse.toRead()))));
    }

    default byte[] get(String key, Sse sse) {
        return get(key, sse, null);
    }

    default byte[] get(String key, Sse sse, String range) {
        var object = s3().getObjectAsBytes(
                        get -> get.bucket(bucket()).key(key).range(range).overrideConfiguration(with(sse.toRead())));
        sse.assertEchoedBy(object.response());
        return object.asByteArrayUnsafe();
    }

    /** Cheaper than AssertJ's comparison, and does not print megabytes. */
    default void assertHolds(String key, Sse sse, byte[] expected) {
        assertThat(Arrays.mismatch(get(key, sse), expected))
                .as("where %s under %s first differs", key, sse)
                .isEqualTo(-1);
    }

    /** The status and the code with which a call fails. */
    default String failureOf(Runnable call) {
        try {
            call.run();
            return "no failure";
        } catch (S3Exception e) {
            return e.statusCode() + " " + e.awsErrorDetails().errorCode();
        }
    }

    default void runJob(String path) {
        cluster().admin("a1").runJob(path, Duration.ofMinutes(2));
    }
}
