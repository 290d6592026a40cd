package io.rackweave.server.console;

import io.netty.handler.codec.http.cookie.ServerCookieDecoder;
import io.rackweave.server.admin.AdminException;
import io.rackweave.server.admin.AdminRequest;
import io.rackweave.server.admin.AdminResponse;
import io.rackweave.server.admin.AdminRoute;
import io.rackweave.server.admin.Passes;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * The console's files, and the login that unlocks all but the first page.
 *
 * <p>A cookie goes to every port of a host, so a page that the S3 port serves could ride on one. This cookie therefore
 * opens only the files. The API takes the session, which the page keeps to its own origin and sends as a header.
 */
public record ConsoleRoutes(Passes passes) {
    private static final Duration SESSION_LIFETIME = Duration.ofHours(12);
    private static final String FILES = "console files";
    private static final String APP = "/console/app/";
    private static final Pattern FILE_NAME = Pattern.compile("[a-z-]+\\.(js|css)");
    private static final Map<String, String> TYPES = Map.of(
            "html", "text/html; charset=utf-8",
            "css", "text/css; charset=utf-8",
            "js", "text/javascript; charset=utf-8",
            "svg", "image/svg+xml");

    /** Trusted Types makes the browser refuse any string as markup, so that a name can only ever be text. */
    private static final String POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
            + " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
            + " require-trusted-types-for 'script'; trusted-types 'none'";

    public List<AdminRoute> routes() {
        return List.of(
                open("/", "/console/index.html"),
                open("/console/login.js", "/console/login.js"),
                open("/console/base.css", "/console/base.css"),
                open("/console/logo.svg", "/console/logo.svg"),
                AdminRoute.get(APP + "{file}", ConsoleRoutes::appFile).alsoAdmitting(this::hasCookie),
                AdminRoute.post("/admin/v1/sessions", this::logIn));
    }

    private static AdminRoute open(String path, String resource) {
        return AdminRoute.get(path, request -> {
                    request.requireFitForToken();
                    return file(resource);
                })
                .withoutToken();
    }

    private AdminResponse logIn(AdminRequest request) {
        if (passes.isSession(request.bearer())) {
            throw new AdminException(403, "A session cannot start another. Send the admin token.");
        }
        Passes.Pass session = passes.issue(Passes.SESSION, SESSION_LIFETIME);
        String cookie = "%s=%s; Path=%s; Max-Age=%d; HttpOnly; SameSite=Strict"
                .formatted(
                        cookieName(request),
                        passes.issue(FILES, SESSION_LIFETIME).text(),
                        APP,
                        SESSION_LIFETIME.toSeconds());
        return AdminResponse.ok(Map.of(
                        "session", session.text(), "expires", session.expires().toString()))
                .withHeader("Set-Cookie", cookie);
    }

    /** Tunnels to two clusters end on one host, whose cookies they share. */
    private static String cookieName(AdminRequest request) {
        return "rackweave-"
                + Integer.toHexString(request.header("host").orElse("").hashCode());
    }

    private boolean hasCookie(AdminRequest request) {
        return ServerCookieDecoder.LAX.decodeAll(request.header("cookie").orElse("")).stream()
                .anyMatch(cookie -> passes.isValid(FILES, cookie.value()));
    }

    private static AdminResponse appFile(AdminRequest request) throws IOException {
        String name = request.path("file");
        if (!FILE_NAME.matcher(name).matches()) throw noSuchFile();
        return file(APP + name);
    }

    private static AdminResponse file(String resource) throws IOException {
        try (InputStream bytes = ConsoleRoutes.class.getResourceAsStream(resource)) {
            if (bytes == null) throw noSuchFile();
            String type = TYPES.getOrDefault(resource.substring(resource.lastIndexOf('.') + 1), "text/plain");
            return AdminResponse.ok(new AdminResponse.Raw(type, bytes.readAllBytes()))
                    .withHeader("Content-Security-Policy", POLICY)
                    .withHeader("Cross-Origin-Opener-Policy", "same-origin");
        }
    }

    private static AdminException noSuchFile() {
        return new AdminException(404, "The console has no such file.");
    }
}
