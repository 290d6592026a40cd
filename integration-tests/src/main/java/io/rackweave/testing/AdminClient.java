package io.rackweave.testing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicReference;

/** A small client of one node's admin API. Paths are given in full, like {@code /admin/v1/status}. */
public final class AdminClient {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final HttpClient http;
    private final URI endpoint;
    private final String token;

    public AdminClient(HttpClient http, URI endpoint, String token) {
        this.http = http;
        this.endpoint = endpoint;
        this.token = token;
    }

    public AdminClient withToken(String other) {
        return new AdminClient(http, endpoint, other);
    }

    public boolean isReady() {
        try {
            return withToken("").send("GET", "/health/ready", "").statusCode() == 200;
        } catch (UncheckedIOException _) {
            return false;
        }
    }

    public JsonNode status() {
        return get("/admin/v1/status");
    }

    public JsonNode get(String path) {
        return json(send("GET", path, ""));
    }

    public JsonNode post(String path, String body) {
        return json(send("POST", path, body));
    }

    /** Posts to a route that starts a job, and returns the job's id. */
    public String startJob(String path) {
        return post(path, "").required("job").asText();
    }

    /** Drains a node, and returns the job's last report. Throws unless it ends as done. */
    public JsonNode drain(String node, Duration limit) {
        return runJob("/admin/v1/nodes/" + node + "/drain", limit);
    }

    /** Starts a job, and returns its last report. Throws unless it ends as done. */
    public JsonNode runJob(String path, Duration limit) {
        JsonNode report = awaitJob(startJob(path), limit);
        if (!report.required("state").asText().equals("done")) throw new IllegalStateException(path + ": " + report);
        return report;
    }

    /** A node's state in the status, or "" if it is not listed. */
    public String stateOf(String node) {
        return status().required("nodes")
                .valueStream()
                .filter(entry -> entry.required("id").asText().equals(node))
                .map(entry -> entry.required("state").asText())
                .findAny()
                .orElse("");
    }

    /** The job's last report, once it is done, failed or cancelled. */
    public JsonNode awaitJob(String job, Duration limit) {
        String path = "/admin/v1/jobs/" + job;
        var report = new AtomicReference<JsonNode>(JSON.missingNode());
        Poll.until("job " + job + " ends", limit, () -> {
            HttpResponse<String> answer = send("GET", path, "");
            // A job outlives an election, and so should the wait for it.
            if (answer.statusCode() == 503) return false;
            report.set(json(answer));
            return !report.get().required("state").asText().equals("running");
        });
        return report.get();
    }

    /** The answer, whatever its status. An empty token sends no Authorization header. */
    public HttpResponse<String> send(String method, String path, String body) {
        HttpRequest.Builder request = HttpRequest.newBuilder(endpoint.resolve(path))
                .timeout(Duration.ofSeconds(30))
                .method(method, HttpRequest.BodyPublishers.ofString(body));
        if (!token.isEmpty()) request.header("Authorization", "Bearer " + token);
        try {
            return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
        } catch (IOException e) {
            throw new UncheckedIOException(method + " " + endpoint + path, e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }

    private static JsonNode json(HttpResponse<String> response) {
        if (response.statusCode() / 100 != 2) throw new IllegalStateException(response + ": " + response.body());
        try {
            return JSON.readTree(response.body());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
