package io.rackweave.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks the token, and then finds and runs a request's route. */
public final class AdminRouter {
    static final String SEND_THE_TOKEN = "Send the admin token as 'Authorization: Bearer TOKEN'.";

    private static final Logger LOG = LoggerFactory.getLogger(AdminRouter.class);

    private final List<AdminRoute> routes;
    private final byte[] token;
    private final Predicate<String> isSession;

    public AdminRouter(List<AdminRoute> routes, String token) {
        this(routes, token, _ -> false);
    }

    /** A browser's session, which {@code isSession} recognises, serves as the token does. */
    public AdminRouter(List<AdminRoute> routes, String token, Predicate<String> isSession) {
        this.isSession = isSession;
        this.routes = List.copyOf(routes);
        this.token = token.getBytes(UTF_8);
    }

    List<AdminRoute> routes() {
        return routes;
    }

    /** Routes that need no token are served even on a connection that is not fit to carry one. */
    AdminResponse answer(String method, String uri, String body, AdminRequest.Wire wire) {
        try {
            return route(
                    method,
                    QueryStringDecoder.builder().semicolonIsNormalChar(true).build(uri),
                    body,
                    wire);
        } catch (AdminException e) {
            return AdminResponse.error(e.status(), String.valueOf(e.getMessage()));
        } catch (IOException e) {
            return AdminResponse.error(503, "The cluster cannot answer now: " + e.getMessage());
        } catch (RuntimeException e) {
            LOG.error("An admin request failed", e);
            return AdminResponse.error(500, "The request failed; this node's log has the cause.");
        }
    }

    private AdminResponse route(String method, QueryStringDecoder uri, String body, AdminRequest.Wire wire)
            throws IOException {
        Map<String, List<String>> query = decoded(uri);
        List<AdminRoute> onPath = routes.stream()
                .filter(route -> route.match(uri.rawPath()).isPresent())
                .toList();
        Optional<AdminRoute> found =
                onPath.stream().filter(route -> route.method().equals(method)).findFirst();
        var request = new AdminRequest(
                found.flatMap(route -> route.match(uri.rawPath())).orElse(Map.of()), query, body, wire);
        if (found.map(AdminRoute::needsToken).orElse(true)) {
            request.requireFitForToken();
            if (!isAuthorized(wire.headers())
                    && found.filter(route -> route.hasPass().test(request)).isEmpty()) {
                throw new AdminException(401, SEND_THE_TOKEN);
            }
        }
        if (found.isEmpty()) {
            throw onPath.isEmpty()
                    ? new AdminException(404, "There is no such route.")
                    : new AdminException(
                            405,
                            "This route takes "
                                    + onPath.stream().map(AdminRoute::method).collect(Collectors.joining(" or "))
                                    + ".");
        }
        if (!method.equals("GET") && !found.get().hasDryRun() && JobRequests.isDryRun(request)) {
            throw new AdminException(400, "There is no query parameter 'dryRun' on this route, so nothing was done.");
        }
        return found.get().handler().handle(request);
    }

    boolean streamsBody(String method, String uri) {
        try {
            String path = new QueryStringDecoder(uri).rawPath();
            return routes.stream()
                    .anyMatch(route -> route.streamsBody()
                            && route.method().equals(method)
                            && route.match(path).isPresent());
        } catch (IllegalArgumentException _) {
            // A malformed escape, for which it will be refused.
            return false;
        }
    }

    private static Map<String, List<String>> decoded(QueryStringDecoder uri) {
        try {
            var _ = uri.path();
            return uri.parameters();
        } catch (IllegalArgumentException e) {
            throw new AdminException(400, "The URL has a malformed percent escape.");
        }
    }

    boolean isAuthorized(HttpHeaders headers) {
        String bearer = AdminRequest.bearer(headers);
        return !bearer.isEmpty() && (MessageDigest.isEqual(bearer.getBytes(UTF_8), token) || isSession.test(bearer));
    }
}
