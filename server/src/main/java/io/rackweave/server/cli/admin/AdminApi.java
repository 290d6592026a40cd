package io.rackweave.server.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.rackweave.server.cli.Text;
import io.rackweave.server.node.Secrets;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Calls one node's admin API. Every failure is an {@link IOException} with a sentence for the operator. */
final class AdminApi {
    /** A failure that may pass: the node is restarting, or the cluster is between leaders. */
    static final class UnavailableException extends IOException {
        UnavailableException(String message) {
            super(message);
        }
    }

    private static final String ROUTES = "/admin/v1/";

    /** A dry run plans every stripe of a node before it answers. */
    private static final Duration TIMEOUT = Duration.ofMinutes(5);

    private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(10);

    private final ObjectMapper json = new ObjectMapper();
    private final HttpClient http;
    private final String endpoint;
    private final String token;

    /** With an empty token, only the health probes can be called. */
    AdminApi(String endpoint, String token, @Nullable Path caFile) throws IOException {
        var client =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(Duration.ofSeconds(5));
        this.http = (caFile == null ? client : client.sslContext(Trust.in(caFile))).build();
        this.endpoint = (endpoint.contains("://") ? endpoint : "http://" + endpoint).replaceFirst("/+$", "");
        this.token = token;
        if (!isHttp(this.endpoint)) {
            throw new IOException("'" + endpoint + "' is no endpoint. Write it like http://10.0.0.1:9001.");
        }
        if (!token.chars().allMatch(c -> c >= ' ' && c <= '~')) {
            throw new IOException(Secrets.ADMIN_TOKEN + " holds a character that no HTTP header can carry.");
        }
    }

    /** For a path segment or a query value. */
    static String escape(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    /** The path with one more query parameter, if that has a value. */
    static String with(String path, String parameter, @Nullable String value) {
        return value == null ? path : path + (path.contains("?") ? "&" : "?") + parameter + "=" + escape(value);
    }

    JsonNode get(String path) throws IOException, InterruptedException {
        return send("GET", path, "");
    }

    JsonNode post(String path) throws IOException, InterruptedException {
        return send("POST", path, "");
    }

    /** Sends the body as JSON. */
    JsonNode post(String path, Object body) throws IOException, InterruptedException {
        return send("POST", path, json.writeValueAsString(body));
    }

    JsonNode send(String method, String path, String content) throws IOException, InterruptedException {
        return parse(text(request(ROUTES + path)
                .method(method, BodyPublishers.ofString(content))
                .timeout(TIMEOUT)));
    }

    String metrics() throws IOException, InterruptedException {
        return text(request("/metrics").timeout(TIMEOUT));
    }

    /** The answer of {@code /health/live} or {@code /health/ready}, whether it is yes or no. */
    JsonNode probe(String name) throws IOException, InterruptedException {
        var response = exchange(request("/health/" + name).timeout(PROBE_TIMEOUT), BodyHandlers.ofString());
        return parse(response.statusCode() == 503 ? response.body() : accepted(response.statusCode(), response.body()));
    }

    /** It may take any time. */
    JsonNode upload(String path, Path file, String contentType) throws IOException, InterruptedException {
        return parse(
                text(request(ROUTES + path).header("Content-Type", contentType).PUT(BodyPublishers.ofFile(file))));
    }

    /** Reading throws if the body is cut short. */
    InputStream download(String path) throws IOException, InterruptedException {
        var response = exchange(request(ROUTES + path).timeout(TIMEOUT), BodyHandlers.ofInputStream());
        if (response.statusCode() == 200) {
            return response.body();
        }
        try (InputStream body = response.body()) {
            throw refusal(response.statusCode(), new String(body.readAllBytes(), UTF_8));
        }
    }

    String url(String path) {
        return endpoint + ROUTES + path;
    }

    private HttpRequest.Builder request(String path) {
        var request = HttpRequest.newBuilder(URI.create(endpoint + path));
        return token.isEmpty() ? request : request.header("Authorization", "Bearer " + token);
    }

    private String text(HttpRequest.Builder request) throws IOException, InterruptedException {
        var response = exchange(request, BodyHandlers.ofString());
        return accepted(response.statusCode(), response.body());
    }

    private <T> HttpResponse<T> exchange(HttpRequest.Builder request, HttpResponse.BodyHandler<T> body)
            throws IOException, InterruptedException {
        try {
            return http.send(request.build(), body);
        } catch (SSLException e) {
            throw new IOException(
                    "TLS with %s failed (%s). Give --ca-file for an authority of your own, or use http:// if the node has no certificate."
                            .formatted(endpoint, e.getMessage()));
        } catch (IOException e) {
            throw new UnavailableException(
                    "No answer from %s (%s). Is the node running? --endpoint takes any node's admin port, which is its S3 port plus one."
                            .formatted(endpoint, Objects.requireNonNullElse(e.getMessage(), "cannot connect")));
        }
    }

    private String accepted(int status, String body) throws IOException {
        if (status != 200 && status != 202) {
            throw refusal(status, body);
        }
        return body;
    }

    private IOException refusal(int status, String body) throws IOException {
        String error = Text.printable(parse(body).path("error").asText("The answer was status " + status + "."));
        return switch (status) {
            case 401 -> new IOException(endpoint + " refused the token. Check " + Secrets.ADMIN_TOKEN + ".");
            case 503 -> new UnavailableException(error);
            default -> new IOException(error);
        };
    }

    private JsonNode parse(String body) throws IOException {
        var foreign = new IOException(endpoint + " is not an admin port. A node's admin port is its S3 port plus one.");
        try {
            JsonNode parsed = json.readTree(body);
            if (parsed.isObject()) {
                return parsed;
            }
        } catch (JsonProcessingException e) {
            foreign.initCause(e);
        }
        throw foreign;
    }

    private static boolean isHttp(String url) {
        try {
            URI uri = new URI(url);
            return uri.getHost() != null && uri.getPort() <= 0xffff && url.matches("https?://[^?#]*");
        } catch (URISyntaxException _) {
            return false;
        }
    }
}
