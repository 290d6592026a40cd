package io.rackweave.server.audit;

import com.fasterxml.jackson.core.JsonGenerator;
import io.netty.util.NetUtil;
import io.rackweave.s3.ServedRequest;
import io.rackweave.s3.route.BatchEntry;
import io.rackweave.server.admin.AdminCall;
import io.rackweave.server.logs.JsonLine;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Instant;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The lines of one node's audit log. */
record AuditLines(String node) {
    /** A key is never cut, since it has at most as many bytes. */
    private static final int MAX_CHARS = 1024;

    private static final int MAX_COPY_SOURCE_CHARS = 4096;
    private static final int MAX_CLAIM_CHARS = 256;

    /** A client that escapes a presigned URL once too often sends its signature as part of a name. */
    private static final Pattern SIGNATURE = Pattern.compile("(?i)(signature(?:=|%3D))[^&]+");

    private static final Pattern ACCESS_KEY = Pattern.compile("(?s)^(/admin/v1/users/[^/]*/keys/).+");

    byte[] of(Instant time, ServedRequest request) {
        ServedRequest.Sender sender = request.sender();
        ServedRequest.Subject subject = request.subject();
        boolean signed = sender.user() != null;
        return JsonLine.of(time, json -> {
            begin(json, "s3", request.id(), sender.address());
            text(json, "user", sender.user(), MAX_CHARS);
            text(json, "accessKey", sender.accessKey(), MAX_CHARS);
            text(json, "method", request.method(), MAX_CLAIM_CHARS);
            json.writeStringField("operation", request.operation());
            text(json, "bucket", unsigned(subject.bucket()), MAX_CHARS);
            text(json, "key", signed || request.error() == null ? subject.key() : unsigned(subject.key()), MAX_CHARS);
            text(json, "path", unsigned(subject.unparsedPath()), MAX_CHARS);
            text(json, "versionId", unsigned(subject.versionId()), MAX_CLAIM_CHARS);
            text(json, "uploadId", unsigned(subject.uploadId()), MAX_CLAIM_CHARS);
            text(json, "copySource", unsigned(subject.copySource()), MAX_COPY_SOURCE_CHARS);
            batch(json, subject);
            outcome(json, request.status(), request.nanos());
            JsonLine.optional(json, "error", request.error());
            json.writeNumberField("bytesReceived", request.bytesReceived());
            json.writeNumberField("bytesSent", request.bytesSent());
            text(json, "forwardedFor", sender.forwardedFor(), MAX_CLAIM_CHARS);
            text(json, "userAgent", sender.userAgent(), MAX_CLAIM_CHARS);
        });
    }

    private static void batch(JsonGenerator json, ServedRequest.Subject subject) throws IOException {
        if (subject.batch().isEmpty()) {
            return;
        }
        json.writeArrayFieldStart("objects");
        for (BatchEntry entry : subject.batch()) {
            json.writeStartObject();
            text(json, "key", entry.key(), MAX_CHARS);
            text(json, "versionId", entry.versionId(), MAX_CLAIM_CHARS);
            JsonLine.optional(json, "error", entry.error());
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    byte[] of(Instant time, AdminCall call) {
        return JsonLine.of(time, json -> {
            begin(json, "admin", call.id(), call.client());
            JsonLine.optional(json, "user", userOf(call));
            text(json, "method", call.method(), MAX_CLAIM_CHARS);
            json.writeStringField("operation", call.operation());
            text(json, "path", unsigned(pathOf(call)), MAX_CHARS);
            if (!call.parameters().isEmpty()) {
                json.writeObjectFieldStart("parameters");
                for (Map.Entry<String, String> parameter : call.parameters().entrySet()) {
                    json.writeStringField(parameter.getKey(), cut(parameter.getValue(), MAX_CHARS));
                }
                json.writeEndObject();
            }
            text(json, "subject", call.subject(), MAX_CHARS);
            outcome(json, call.status(), call.nanos());
        });
    }

    /** What was given as an access key, and was not found to be one, may be its secret. */
    private static String pathOf(AdminCall call) {
        return call.status() >= 400 ? ACCESS_KEY.matcher(call.path()).replaceFirst("$1…") : call.path();
    }

    /** A guarded route that answered without the token took one of the console's tickets. */
    private static @Nullable String userOf(AdminCall call) {
        boolean admitted = call.route() != null && call.route().needsToken() && call.status() < 400;
        return call.hasToken() ? "admin" : admitted ? "ticket" : null;
    }

    /** Stands for the calls that were not recorded since the last such line. */
    byte[] gap(Instant time, long lost) {
        return JsonLine.of(time, json -> {
            json.writeStringField("node", node);
            json.writeStringField("type", "gap");
            json.writeNumberField("lost", lost);
        });
    }

    private void begin(JsonGenerator json, String type, String id, InetAddress client) throws IOException {
        json.writeStringField("node", node);
        json.writeStringField("type", type);
        json.writeStringField("requestId", id);
        json.writeStringField("client", NetUtil.toAddressString(client));
    }

    private static void outcome(JsonGenerator json, int status, long nanos) throws IOException {
        json.writeNumberField("status", status);
        json.writeNumberField("micros", nanos / 1000);
    }

    private static void text(JsonGenerator json, String name, @Nullable String text, int most) throws IOException {
        JsonLine.optional(json, name, text == null ? null : cut(text, most));
    }

    private static String cut(String text, int most) {
        return text.length() <= most ? text : text.substring(0, text.offsetByCodePoints(most + 1, -1)) + "…";
    }

    private static @Nullable String unsigned(@Nullable String text) {
        return text == null ? null : SIGNATURE.matcher(text).replaceAll("$1…");
    }
}
