package io.rackweave.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.s3.contract.Endpoint;
import io.rackweave.s3.contract.RawConnection;
import io.rackweave.s3.contract.RawResponse;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.testing.EmbeddedCluster;
import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** Without the token, the admin port tells its health and shows the login page. The routes come from the node's own table. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class AdminPortGuardsTest {
    /** A route that is added here must give away nothing about users, buckets or data. */
    private static final Set<String> OPEN = Set.of(
            "GET /health/live",
            "GET /health/ready",
            "GET /",
            "GET /console/login.js",
            "GET /console/base.css",
            "GET /console/logo.svg");

    private static final List<String> METHODS =
            List.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE", "get");
    private static final String BODY = "{\"name\": \"intruder\"}";

    @AutoClose
    private final EmbeddedCluster cluster = EmbeddedCluster.start(1);

    private final String token = cluster.secrets().adminToken();
    private final String rightHeader = "Authorization: Bearer " + token + "\r\n";
    private final List<AdminRoute> routes = cluster.node("a1").adminRoutes();

    AdminPortGuardsTest() throws IOException {}

    private RawConnection connect() throws IOException {
        int port = cluster.node("a1").config().adminPort();
        return new RawConnection(new Endpoint(URI.create("http://127.0.0.1:" + port), "", ""));
    }

    private static String wire(String method, String target, String headers, String body) {
        return "%s %s HTTP/1.1\r\n%sContent-Length: %d\r\n\r\n%s"
                .formatted(method, target, headers, body.length(), body);
    }

    private RawResponse send(String method, String target, String headers, String body) throws IOException {
        try (var connection = connect()) {
            connection.write(wire(method, target, headers, body));
            return method.equals("HEAD") ? connection.readHead() : connection.read();
        }
    }

    private void assertRefused(String method, String target, String headers) throws IOException {
        RawResponse response = send(method, target, headers, BODY);
        assertThat(response.status()).as("%s %s %s", method, target, headers).isEqualTo(401);
        assertThat(response.body())
                .isIn("", "{\"error\":\"Send the admin token as 'Authorization: Bearer TOKEN'.\"}\n");
    }

    private static String pathOf(AdminRoute route) {
        return route.path().replaceAll("\\{[^}]*}", "a1");
    }

    private List<AdminRoute> guarded() {
        return routes.stream()
                .filter(route -> !OPEN.contains(route.method() + " " + route.path()))
                .toList();
    }

    private String state() {
        return List.of("users", "keys", "jobs").stream()
                .map(name -> cluster.admin("a1").get("/admin/v1/" + name))
                .toList()
                .toString();
    }

    @Test
    void everyRouteButHealthAndLoginNeedsTheVeryToken() throws IOException {
        List<String> wrongHeaders = List.of(
                "",
                "Authorization: Bearer\r\n",
                "Authorization: Bearer " + token.substring(0, token.length() - 1) + "\r\n",
                "Authorization: Bearer " + token + "0\r\n",
                "Authorization: Bearer " + token.toLowerCase(Locale.ROOT) + "\r\n",
                "Authorization: Bearer " + cluster.secrets().secretKey() + "\r\n",
                "Authorization: Bearer " + cluster.secrets().clusterSecret() + "\r\n",
                "Authorization: Basic " + Base64.getEncoder().encodeToString("admin:".getBytes(UTF_8)) + "\r\n",
                "X-Forwarded-For: 127.0.0.1\r\nX-Original-URL: /health/live\r\n");
        String before = state();
        assertThat(guarded()).hasSize(routes.size() - OPEN.size()).hasSizeGreaterThan(20);
        for (AdminRoute route : guarded()) {
            for (String headers : wrongHeaders) assertRefused(route.method(), pathOf(route), headers);
        }
        assertThat(state()).isEqualTo(before);
        System.out.println("Guarded on the admin port: " + guarded().size() + " routes");
    }

    @Test
    void noOtherMethodOrSpellingGetsRoundTheToken() throws IOException {
        for (String path :
                routes.stream().map(AdminPortGuardsTest::pathOf).distinct().toList()) {
            for (String method : METHODS) {
                if (!OPEN.contains(method + " " + path)) assertRefused(method, path, "");
            }
        }
        for (AdminRoute route : guarded()) {
            String path = pathOf(route);
            for (String target : List.of(
                    "/health/live/../.." + path,
                    "/health/live%2F..%2F.." + path,
                    "/" + path,
                    path + "/",
                    path + "?/health/live",
                    path + "#/health/live")) {
                assertRefused(route.method(), target, "");
            }
        }
        assertRefused("GET", "/no/such/route", "");
    }

    @Test
    void theSameRequestsAreServedWithTheToken() throws IOException {
        for (AdminRoute route : guarded()) {
            if (!route.method().equals("GET")) continue;
            RawResponse response = send("GET", pathOf(route), rightHeader, "");
            assertThat(response.status()).as(route.path()).isNotEqualTo(401);
            assertThat(response.body()).doesNotContain("no such route");
        }
        assertThat(send("POST", "/admin/v1/users", rightHeader, "{\"name\": \"guest\"}")
                        .status())
                .isBetween(200, 201);
        assertThat(state()).contains("guest");
    }

    @Test
    void healthTellsOnlyHealthAndLetsNoRequestFollowIt() throws IOException {
        assertThat(send("GET", "/health/ready", "", "").body()).isEqualTo("{\"ready\":true}\n");
        try (var connection = connect()) {
            connection.write(wire("GET", "/health/live", "", "") + wire("GET", "/admin/v1/status", "", ""));
            assertThat(connection.read().body()).isEqualTo("{\"live\":true}\n");
            assertThat(connection.countRest()).isZero();
        }
    }

    @Test
    void aLargeBodyIsRefusedWithTheReason() throws IOException {
        String large = "x".repeat(1 << 20);
        assertThat(send("POST", "/admin/v1/users", "", large).status()).isEqualTo(401);
        assertThat(send("POST", "/admin/v1/users", rightHeader, large).status()).isEqualTo(413);
    }

    @Test
    void idleStrangersMakeRoomForOthers() throws IOException {
        var strangers = new ArrayList<RawConnection>();
        try (var operator = connect()) {
            operator.write("GET /admin/v1/status HTTP/1.1\r\n" + rightHeader
                    + "Expect: 100-continue\r\nContent-Length: 1\r\n\r\n");
            assertThat(operator.read().status()).isEqualTo(100);
            for (int i = 0; i < 200; i++) strangers.add(connect());
            assertThat(strangers.getFirst().countRest()).isZero();
            assertThat(send("GET", "/health/live", "", "").status()).isEqualTo(200);
            // It came before them all, so no timer has closed theirs.
            assertThat(operator.write("x").read().status()).isEqualTo(200);
        } finally {
            for (RawConnection stranger : strangers) stranger.close();
        }
    }
}
