package io.rackweave.server.admin;

import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * One method and path of the admin API. A path's segment may be a placeholder, such as {@code {id}}.
 *
 * @param hasPass whether a request carries something that this route takes in place of the token
 * @param streamsBody whether the handler runs at once and pulls the body, which may then have any length
 * @param hasDryRun whether the handler honours {@code ?dryRun}
 */
public record AdminRoute(
        String method,
        String path,
        boolean needsToken,
        Handler handler,
        Predicate<AdminRequest> hasPass,
        boolean streamsBody,
        boolean hasDryRun) {
    /** Runs on a virtual thread. An {@link IOException} becomes a 503. */
    @FunctionalInterface
    public interface Handler {
        AdminResponse handle(AdminRequest request) throws IOException;
    }

    public AdminRoute(String method, String path, boolean needsToken, Handler handler) {
        this(method, path, needsToken, handler, _ -> false, false, false);
    }

    public static AdminRoute get(String path, Handler handler) {
        return new AdminRoute("GET", path, true, handler);
    }

    public static AdminRoute post(String path, Handler handler) {
        return new AdminRoute("POST", path, true, handler);
    }

    public AdminRoute withoutToken() {
        return new AdminRoute(method, path, false, handler, hasPass, streamsBody, hasDryRun);
    }

    public AdminRoute alsoAdmitting(Predicate<AdminRequest> pass) {
        return new AdminRoute(method, path, needsToken, handler, pass, streamsBody, hasDryRun);
    }

    public AdminRoute streamingItsBody() {
        return new AdminRoute(method, path, needsToken, handler, hasPass, true, hasDryRun);
    }

    AdminRoute withDryRun() {
        return new AdminRoute(method, path, needsToken, handler, hasPass, streamsBody, true);
    }

    /** The placeholders' values, if the still encoded path is this route's. */
    Optional<Map<String, String>> match(String rawPath) {
        String[] expected = path.split("/", -1);
        String[] actual = rawPath.split("/", -1);
        if (expected.length != actual.length) {
            return Optional.empty();
        }
        var values = new HashMap<String, String>();
        for (int i = 0; i < expected.length; i++) {
            if (expected[i].startsWith("{")) {
                values.put(
                        expected[i].substring(1, expected[i].length() - 1), new QueryStringDecoder(actual[i]).path());
            } else if (!expected[i].equals(actual[i])) {
                return Optional.empty();
            }
        }
        return Optional.of(values);
    }
}
