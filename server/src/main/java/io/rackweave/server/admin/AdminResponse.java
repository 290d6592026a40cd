package io.rackweave.server.admin;

import io.rackweave.s3.store.ByteSource;
import java.util.HashMap;
import java.util.Map;

/** A status, and a value that is sent as JSON. */
public record AdminResponse(int status, Object body, Map<String, String> headers) {
    /** Bytes of any length, which are sent as they are pulled. Sending closes the source. */
    public record Streamed(ByteSource source) {}

    /** A body that is sent as it is, and not as JSON. */
    @SuppressWarnings("ArrayRecordComponent") // It is only passed on, and never compared.
    public record Raw(String contentType, byte[] bytes) {}

    public AdminResponse(int status, Object body) {
        this(status, body, Map.of());
    }

    public AdminResponse withHeader(String name, String value) {
        var more = new HashMap<>(headers);
        more.put(name, value);
        return new AdminResponse(status, body, more);
    }

    public static AdminResponse ok(Object body) {
        return new AdminResponse(200, body);
    }

    static AdminResponse error(int status, String message) {
        return new AdminResponse(status, Map.of("error", message));
    }
}
