package io.rackweave.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** An S3 request for {@link LeanS3}. A path is {@code /bucket} or {@code /bucket/key}, and needs no escaping. */
@SuppressWarnings("ArrayRecordComponent") // Requests are never compared.
public record LeanRequest(String method, String target, Map<String, String> headers, byte[] body) {
    /** Every part of an upload but the last has at least this size. */
    public static final int MINIMUM_PART_BYTES = 5 << 20;

    public static LeanRequest of(String method, String target) {
        return new LeanRequest(method, target, Map.of(), new byte[0]);
    }

    public static LeanRequest put(String target, byte[] body) {
        return new LeanRequest("PUT", target, Map.of(), body);
    }

    public static LeanRequest append(String path, long offset, byte[] body) {
        return put(path, body).with("x-amz-write-offset-bytes", Long.toString(offset));
    }

    public static LeanRequest patch(String path, long offset, byte[] body) {
        String range = "bytes %d-%d/*".formatted(offset, offset + body.length - 1);
        return new LeanRequest("PATCH", path, Map.of("content-range", range), body);
    }

    public static LeanRequest copy(String source, String target) {
        return of("PUT", target).with("x-amz-copy-source", source);
    }

    public static LeanRequest enableVersioning(String bucketPath) {
        String xml = "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>";
        return put(bucketPath + "?versioning", xml.getBytes(UTF_8));
    }

    /** Completes the upload {@code /bucket/key?uploadId=ID} from the ETags of its parts 1, 2 and so on. */
    public static LeanRequest complete(String upload, List<String> etags) {
        String xml = IntStream.range(0, etags.size())
                .mapToObj(at ->
                        "<Part><PartNumber>%d</PartNumber><ETag>%s</ETag></Part>".formatted(at + 1, etags.get(at)))
                .collect(Collectors.joining("", "<CompleteMultipartUpload>", "</CompleteMultipartUpload>"));
        return new LeanRequest("POST", upload, Map.of(), xml.getBytes(UTF_8));
    }

    /** One DeleteObjects. The answer lists only the failures, as {@code Error} elements. */
    public static LeanRequest deleteAll(String bucketPath, List<LeanBucket.Version> versions) {
        String xml = versions.stream()
                .map(version -> "<Object><Key>%s</Key><VersionId>%s</VersionId></Object>"
                        .formatted(version.key(), version.id()))
                .collect(Collectors.joining("", "<Delete><Quiet>true</Quiet>", "</Delete>"));
        return new LeanRequest("POST", bucketPath + "?delete", Map.of(), xml.getBytes(UTF_8));
    }

    public LeanRequest with(String header, String value) {
        return with(Map.of(header, value));
    }

    public LeanRequest with(Map<String, String> more) {
        var all = new HashMap<>(headers);
        all.putAll(more);
        return new LeanRequest(method, target, all, body);
    }

    /** The answer, whatever its status. */
    public LeanS3.Response send(LeanS3 s3) throws IOException {
        return s3.send(method, target, headers, body);
    }

    /** Throws unless it succeeds. */
    public LeanS3.Response require(LeanS3 s3) throws IOException {
        LeanS3.Response response = send(s3);
        if (response.status() >= 300) throw new IOException(describe(response));
        return response;
    }

    public String describe(LeanS3.Response response) {
        return method + " " + target + ": " + response.outcome() + " " + response.elements("Message");
    }
}
