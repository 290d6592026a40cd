package io.rackweave.s3.route;

import java.util.Locale;

/** The names that S3's API reference gives its operations. */
final class OperationNames {
    private OperationNames() {}

    static String of(Match match) {
        String regular = capitalized(match.method().name().toLowerCase(Locale.ROOT))
                + capitalized(match.target().name().toLowerCase(Locale.ROOT))
                + capitalized(match.subresource());
        String header = match.header();
        return switch (regular) {
            case "GetService" -> "ListBuckets";
            case "PutBucket" -> "CreateBucket";
            case "GetBucket" -> "ListObjects";
            case "GetBucketListType" -> "ListObjectsV2";
            case "GetBucketVersions" -> "ListObjectVersions";
            case "GetBucketUploads" -> "ListMultipartUploads";
            case "PostBucketDelete" -> "DeleteObjects";
            case "PutObject" -> header == null ? regular : header.contains("copy") ? "CopyObject" : "AppendObject";
            case "PostObjectUploads" -> "CreateMultipartUpload";
            case "PutObjectUploadId" -> header == null ? "UploadPart" : "UploadPartCopy";
            case "PostObjectUploadId" -> "CompleteMultipartUpload";
            case "DeleteObjectUploadId" -> "AbortMultipartUpload";
            case "GetObjectUploadId" -> "ListParts";
            case "GetBucketLifecycle", "PutBucketLifecycle", "GetBucketAccelerate", "GetBucketNotification" ->
                regular + "Configuration";
            case "GetBucketObjectLock", "PutBucketObjectLock" -> regular.replace("Bucket", "") + "Configuration";
            case "GetBucketPublicAccessBlock", "PutBucketPublicAccessBlock", "DeleteBucketPublicAccessBlock" ->
                regular.replace("Bucket", "");
            default -> regular;
        };
    }

    /** From {@code legal-hold} to {@code LegalHold}. */
    private static String capitalized(String words) {
        var name = new StringBuilder();
        for (String word : words.split("-", -1)) {
            if (!word.isEmpty())
                name.append(Character.toUpperCase(word.charAt(0))).append(word, 1, word.length());
        }
        return name.toString();
    }
}
