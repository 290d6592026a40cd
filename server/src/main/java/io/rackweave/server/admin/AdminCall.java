package io.rackweave.server.admin;

import io.rackweave.s3.ServedRequest;
import java.net.InetAddress;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A call to the admin port and how it was answered. It holds no header, no body and no parameter that may be secret.
 *
 * @param route null if none takes the method and the path
 * @param path as it was on the wire, without the query
 * @param subject the user, key or job that the answer names
 */
public record AdminCall(
        String id,
        InetAddress client,
        boolean hasToken,
        String method,
        @Nullable AdminRoute route,
        String path,
        Map<String, String> parameters,
        @Nullable String subject,
        int status,
        long nanos) {
    /** The route's method and pattern: one of a fixed set, whatever the client sent. */
    public String operation() {
        return route == null ? ServedRequest.UNKNOWN : route.method() + " " + route.path();
    }
}
