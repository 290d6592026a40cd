package io.rackweave.s3.contract;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.List;
import java.util.Random;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** What each part of the contract works with: a server, the AWS SDK, and an empty bucket for each test. */
public interface Fixture {
    Endpoint endpoint();

    S3Client s3();

    String bucket();

    /** A request to the bucket; the rest is a key with its leading slash, a query, or both. */
    default RawRequest raw(String method, String rest) {
        return new RawRequest(endpoint(), method, "/" + bucket() + rest);
    }

    /** Returns the quoted ETag. */
    default String put(String key, String text) {
        return s3().putObject(put -> put.bucket(bucket()).key(key), RequestBody.fromString(text, ISO_8859_1))
                .eTag();
    }

    default String get(String key) {
        return s3().getObjectAsBytes(get -> get.bucket(bucket()).key(key)).asString(ISO_8859_1);
    }

    /** The status is {@code Enabled} or {@code Suspended}. */
    default void setVersioning(String status) {
        s3().putBucketVersioning(
                        put -> put.bucket(bucket()).versioningConfiguration(versioning -> versioning.status(status)));
    }

    /** Returns the version's id, which is null for the null version. */
    default String putVersion(String key, String text) {
        return s3().putObject(put -> put.bucket(bucket()).key(key), RequestBody.fromString(text, ISO_8859_1))
                .versionId();
    }

    /** The ids of all versions and delete markers, in the order of their listing. */
    default List<String> versionIds() {
        return raw("GET", "?versions").send().all("VersionId");
    }

    default String randomText(int length) {
        var bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return new String(bytes, ISO_8859_1);
    }

    /** The status and the code with which an SDK call fails. */
    default String failureOf(Runnable call) {
        try {
            call.run();
            return "no failure";
        } catch (S3Exception e) {
            return e.statusCode() + " " + e.awsErrorDetails().errorCode();
        }
    }
}
