package io.rackweave.server.browse;

import static io.rackweave.server.browse.BucketRoutes.BUCKET;
import static io.rackweave.server.browse.S3Failures.explained;
import static java.util.Objects.requireNonNull;

import io.netty.handler.codec.http.HttpMethod;
import io.rackweave.s3.RootClient;
import io.rackweave.s3.RootClient.Target;
import io.rackweave.s3.protocol.S3Response;
import io.rackweave.s3.protocol.UriCodec;
import io.rackweave.server.admin.AdminException;
import io.rackweave.server.admin.AdminRequest;
import io.rackweave.server.admin.AdminResponse;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.server.admin.Passes;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Uploads, downloads and deletes one object. The key is a query parameter, because browsers tidy paths. */
public record ObjectRoutes(RootClient s3, Passes passes) {
    private static final String OBJECT = BUCKET + "/object";
    private static final String BYTES = "application/octet-stream";
    private static final long PART_BYTES = 1L << 30;
    private static final Duration TICKET_LIFETIME = Duration.ofMinutes(1);

    record Deleted(String key, @Nullable String versionId, boolean deleteMarker) {}

    public List<AdminRoute> routes() {
        return List.of(
                new AdminRoute("PUT", OBJECT, true, explained(this::upload)).streamingItsBody(),
                AdminRoute.get(OBJECT, explained(this::download)).alsoAdmitting(this::hasTicket),
                new AdminRoute("DELETE", OBJECT, true, explained(this::delete)),
                AdminRoute.post(BUCKET + "/ticket", explained(this::ticket)));
    }

    static Target target(AdminRequest request) {
        var object = new Target(request.path("bucket"), request.required("key"));
        if (object.key().isEmpty()) {
            throw new AdminException(400, "The query parameter 'key' is empty.");
        }
        return request.optional("versionId")
                .map(id -> object.with("versionId", id))
                .orElse(object);
    }

    /** Has a browser save the bytes under the key's last segment, and never show them. */
    static String attachment(String key) {
        return "attachment; filename*=UTF-8''" + UriCodec.encode(key.substring(key.lastIndexOf('/') + 1));
    }

    private AdminResponse upload(AdminRequest request) {
        request.allowOnly("key");
        long length = request.header("content-length")
                .map(Long::parseLong)
                .orElseThrow(() -> new AdminException(411, "An upload needs a Content-Length."));
        String type = request.header("content-type").orElse(BYTES);
        return AdminResponse.ok(new Uploader(s3, PART_BYTES).put(target(request), type, length, request.stream()));
    }

    /** The stored type and headers are left behind: this is the console's origin, where nothing stored may run. */
    private AdminResponse download(AdminRequest request) {
        request.allowOnly("key", "versionId", "ticket");
        Target object = target(request);
        var bytes = new AdminResponse.Streamed(
                StartedSource.open(() -> requireNonNull(s3.send(HttpMethod.GET, object).stream())));
        return AdminResponse.ok(bytes).withHeader("Content-Disposition", attachment(object.key()));
    }

    private AdminResponse delete(AdminRequest request) {
        request.allowOnly("key", "versionId");
        Target object = target(request);
        S3Response answer = s3.send(HttpMethod.DELETE, object);
        return AdminResponse.ok(new Deleted(
                object.key(),
                answer.headers().get("x-amz-version-id"),
                answer.headers().contains("x-amz-delete-marker")));
    }

    /** A browser streams to disk only what it navigates to, and a navigation carries no header. */
    private AdminResponse ticket(AdminRequest request) {
        request.allowOnly("key", "versionId");
        s3.send(HttpMethod.HEAD, target(request)).close();
        Passes.Pass ticket = passes.issue(purpose(request), TICKET_LIFETIME);
        return AdminResponse.ok(
                Map.of("ticket", ticket.text(), "expires", ticket.expires().toString()));
    }

    private boolean hasTicket(AdminRequest request) {
        return passes.isValid(purpose(request), request.optional("ticket").orElse(""));
    }

    private static String purpose(AdminRequest request) {
        return String.join(
                " ",
                "download",
                UriCodec.encode(request.path("bucket")),
                UriCodec.encode(request.optional("key").orElse("")),
                UriCodec.encode(request.optional("versionId").orElse("")));
    }
}
