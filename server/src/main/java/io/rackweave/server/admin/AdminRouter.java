package io.rackweave.server.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Checks the token, and then finds and runs a request's route. */
public final class AdminRouter {
    static final String SEND_THE_TOKEN = "Send the admin token as 'Authorization: Bearer TOKEN'.";

    private static final Logger LOG = LoggerFactory.getLogger(AdminRouter.class);
    private static final String BEARER = "Bearer ";

    private final List<AdminRoute> routes;
    private final byte[] token;

    public AdminRouter(List<AdminRoute> routes, String token) {
        this.routes = List.copyOf(routes);
        this.token = token.getBytes(UTF_8);
    }

    List<AdminRoute> routes() {
        return routes;
    }

    /** Routes that need no token are served even on a connection that is not fit to carry one. */
    AdminResponse answer(String method, String uri, @Nullable String authorization, boolean tokenWelcome, String body) {
        try {
            return route(
                    method,
                    QueryStringDecoder.builder().semicolonIsNormalChar(true).build(uri),
                    authorization,
                    tokenWelcome,
                    body);
        } catch (AdminException e) {
            return AdminResponse.error(e.status(), String.valueOf(e.getMessage()));
        } catch (IOException e) {
            return AdminResponse.error(503, "The cluster cannot answer now: " + e.getMessage());
        } catch (RuntimeException e) {
            LOG.error("An admin request failed", e);
            return AdminResponse.error(500, "The request failed; this node's log has the cause.");
        }
    }

    private AdminResponse route(
            String method, QueryStringDecoder uri, @Nullable String authorization, boolean tokenWelcome, String body)
            throws IOException {
        Map<String, List<String>> query = decoded(uri);
        List<AdminRoute> onPath = routes.stream()
                .filter(route -> route.match(uri.rawPath()).isPresent())
                .toList();
        Optional<AdminRoute> found =
                onPath.stream().filter(route -> route.method().equals(method)).findFirst();
        boolean needsToken = found.map(AdminRoute::needsToken).orElse(true);
        if (needsToken && !tokenWelcome) {
            throw new AdminException(400, "This port speaks HTTPS. Start the endpoint with https://.");
        }
        if (needsToken && !isAuthorized(authorization)) {
            throw new AdminException(401, SEND_THE_TOKEN);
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
        AdminRoute route = found.get();
        return route.handler()
                .handle(new AdminRequest(route.match(uri.rawPath()).orElseThrow(), query, body));
    }

    private static Map<String, List<String>> decoded(QueryStringDecoder uri) {
        try {
            var _ = uri.path();
            return uri.parameters();
        } catch (IllegalArgumentException e) {
            throw new AdminException(400, "The URL has a malformed percent escape.");
        }
    }

    boolean isAuthorized(@Nullable String authorization) {
        return authorization != null
                && authorization.regionMatches(true, 0, BEARER, 0, BEARER.length())
                && MessageDigest.isEqual(
                        authorization.substring(BEARER.length()).strip().getBytes(UTF_8), token);
    }
}
