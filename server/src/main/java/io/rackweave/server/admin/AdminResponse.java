package io.rackweave.server.admin;

import java.util.Map;

/** A status, and a value that is sent as JSON. */
public record AdminResponse(int status, Object body) {
    /** A body that is sent as it is, and not as JSON. */
    @SuppressWarnings("ArrayRecordComponent") // It is only passed on, and never compared.
    public record Raw(String contentType, byte[] bytes) {}

    public static AdminResponse ok(Object body) {
        return new AdminResponse(200, body);
    }

    static AdminResponse error(int status, String message) {
        return new AdminResponse(status, Map.of("error", message));
    }
}
