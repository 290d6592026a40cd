package io.rackweave.testing.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.Bucket;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.MultipartUpload;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.utils.Md5Utils;

/** Reads everything that a small cluster holds, and describes it in lines that two readings can be compared by. */
public final class Inventory {
    /** Objects under this prefix are encrypted with {@link #CUSTOMER_KEY}. */
    static final String CUSTOMER_PREFIX = "sse-c/";

    private static final byte[] CUSTOMER_KEY_BYTES = "a customer's key of 32 bytes, no".getBytes(UTF_8);
    static final String CUSTOMER_KEY = Base64.getEncoder().encodeToString(CUSTOMER_KEY_BYTES);
    static final String CUSTOMER_KEY_MD5 = Md5Utils.md5AsBase64(CUSTOMER_KEY_BYTES);

    private Inventory() {}

    public static List<String> of(S3Client s3) {
        var lines = new ArrayList<String>();
        for (Bucket bucket : s3.listBuckets().buckets()) {
            String name = bucket.name();
            lines.add("bucket %s versioning=%s"
                    .formatted(
                            name,
                            s3.getBucketVersioning(request -> request.bucket(name))
                                    .statusAsString()));
            var listing = s3.listObjectVersionsPaginator(request -> request.bucket(name));
            listing.versions().forEach(version -> lines.add(describe(s3, name, version)));
            listing.deleteMarkers()
                    .forEach(marker -> lines.add("marker %s/%s %s".formatted(name, marker.key(), marker.versionId())));
            s3.listMultipartUploads(request -> request.bucket(name))
                    .uploads()
                    .forEach(upload -> lines.add(describe(s3, name, upload)));
        }
        return lines;
    }

    static String digest(byte[] bytes) {
        return "md5=" + HexFormat.of().formatHex(Md5Utils.computeMD5Hash(bytes));
    }

    private static String describe(S3Client s3, String bucket, ObjectVersion version) {
        var get = GetObjectRequest.builder().bucket(bucket).key(version.key()).versionId(version.versionId());
        if (version.key().startsWith(CUSTOMER_PREFIX)) {
            get.sseCustomerAlgorithm("AES256").sseCustomerKey(CUSTOMER_KEY).sseCustomerKeyMD5(CUSTOMER_KEY_MD5);
        }
        var object = s3.getObjectAsBytes(get.build());
        GetObjectResponse head = object.response();
        return Stream.of(
                        "object " + bucket + "/" + version.key(),
                        digest(object.asByteArrayUnsafe()),
                        version.versionId(),
                        version.size(),
                        head.eTag(),
                        head.lastModified(),
                        head.contentType(),
                        head.serverSideEncryptionAsString(),
                        head.tagCount(),
                        new TreeMap<>(head.metadata()))
                .map(String::valueOf)
                .collect(Collectors.joining(
                        " ", "", head.storageClass() == null ? "" : " " + head.storageClassAsString()));
    }

    private static String describe(S3Client s3, String bucket, MultipartUpload upload) {
        return "upload %s/%s %s"
                .formatted(
                        bucket,
                        upload.key(),
                        s3
                                .listParts(request ->
                                        request.bucket(bucket).key(upload.key()).uploadId(upload.uploadId()))
                                .parts()
                                .stream()
                                .map(part -> part.partNumber() + ":" + part.size() + ":" + part.eTag())
                                .toList());
    }
}
