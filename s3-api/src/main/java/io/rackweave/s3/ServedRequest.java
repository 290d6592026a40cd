package io.rackweave.s3;

import io.rackweave.s3.route.BatchEntry;
import java.net.InetAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A request that has ended, well or badly. It holds no signature, no secret and no customer's key.
 *
 * @param id the one that the client got
 * @param operation S3's name for it, or {@link #UNKNOWN}: one of a fixed set, whatever the client sent
 * @param error S3's code, or {@link #CUT_SHORT}; null for a success
 */
public record ServedRequest(
        String id,
        Sender sender,
        String method,
        String operation,
        Subject subject,
        int status,
        @Nullable String error,
        long bytesReceived,
        long bytesSent,
        long nanos) {
    public static final String UNKNOWN = "Unknown";

    /** The client left or stalled before it had the whole answer. */
    public static final String CUT_SHORT = "CutShort";

    /**
     * Who sent it. The last two are only what the client says.
     *
     * @param user null unless the signature was right
     * @param accessKey null unless there is such a key, since a secret may have been sent in its place
     */
    public record Sender(
            InetAddress address,
            @Nullable String user,
            @Nullable String accessKey,
            @Nullable String forwardedFor,
            @Nullable String userAgent) {}

    /**
     * What it was about. The bucket and the key are empty where it names none.
     *
     * @param unparsedPath the path as it was on the wire, if no bucket and key could be read from it
     */
    public record Subject(
            String bucket,
            String key,
            @Nullable String versionId,
            @Nullable String uploadId,
            @Nullable String copySource,
            @Nullable String unparsedPath,
            List<BatchEntry> batch) {}
}
