package io.rackweave.server.admin;

import static java.util.Objects.requireNonNull;

import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.rackweave.s3.protocol.WireBody;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A call to the admin API.
 *
 * @param pathValues the decoded segments that the route's {@code {name}} placeholders matched
 */
public record AdminRequest(Map<String, String> pathValues, Map<String, List<String>> query, String body, Wire wire) {
    /**
     * The rest of what came.
     *
     * @param fitForToken whether the connection may carry a secret
     * @param stream the body of a route that streams it, and empty for any other
     */
    public record Wire(HttpHeaders headers, boolean fitForToken, WireBody stream) {}

    private static final String BEARER = "Bearer ";

    public AdminRequest(Map<String, String> pathValues, Map<String, List<String>> query, String body) {
        this(pathValues, query, body, new Wire(EmptyHttpHeaders.INSTANCE, true, () -> null));
    }

    public Optional<String> header(String name) {
        return Optional.ofNullable(wire.headers().get(name));
    }

    public WireBody stream() {
        return wire.stream();
    }

    /** Empty if there is none. */
    public String bearer() {
        return bearer(wire.headers());
    }

    static String bearer(HttpHeaders headers) {
        String authorization = headers.get(HttpHeaderNames.AUTHORIZATION, "");
        return authorization.regionMatches(true, 0, BEARER, 0, BEARER.length())
                ? authorization.substring(BEARER.length()).strip()
                : "";
    }

    public void requireFitForToken() {
        if (!wire.fitForToken()) {
            throw new AdminException(400, "This port speaks HTTPS. Start the endpoint with https://.");
        }
    }

    public String path(String name) {
        return requireNonNull(pathValues.get(name), name);
    }

    public Optional<String> optional(String parameter) {
        return query.getOrDefault(parameter, List.of()).stream().findFirst();
    }

    /** For routes on which a misspelt parameter would do harm by being ignored. */
    public void allowOnly(String... parameters) {
        List<String> allowed = List.of(parameters);
        for (String given : query.keySet()) {
            if (!allowed.contains(given)) {
                throw new AdminException(
                        400,
                        "There is no query parameter '" + given + "'. This route takes " + String.join(" and ", allowed)
                                + ".");
            }
        }
    }

    public String required(String parameter) {
        return optional(parameter)
                .orElseThrow(() -> new AdminException(400, "The query parameter '" + parameter + "' is missing."));
    }
}
