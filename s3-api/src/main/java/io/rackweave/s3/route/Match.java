package io.rackweave.s3.route;

import io.netty.handler.codec.http.HttpMethod;
import org.jspecify.annotations.Nullable;

/**
 * Which requests a route takes.
 *
 * @param subresource the query parameter that selects it, or empty
 * @param header a header that must be present, or null
 */
public record Match(
        HttpMethod method,
        Target target,
        String subresource,
        @Nullable String header) {
    public static Match on(HttpMethod method, Target target) {
        return new Match(method, target, "", null);
    }

    public Match query(String name) {
        return new Match(method, target, name, header);
    }

    public Match with(String headerName) {
        return new Match(method, target, subresource, headerName);
    }
}
