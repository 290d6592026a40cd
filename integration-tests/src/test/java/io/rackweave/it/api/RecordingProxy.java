package io.rackweave.it.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Stands before an admin port, and remembers what passes, which must be text. */
final class RecordingProxy implements AutoCloseable {
    record Call(String method, URI uri, String body, int status, String contentType, String answer) {}

    private final List<Call> calls = new CopyOnWriteArrayList<>();
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);

    RecordingProxy(int adminPort) throws IOException {
        server.createContext("/", exchange -> forward(exchange, URI.create("http://127.0.0.1:" + adminPort)));
        server.start();
    }

    private void forward(HttpExchange exchange, URI node) throws IOException {
        try (exchange) {
            String method = exchange.getRequestMethod();
            String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
            var request = HttpRequest.newBuilder(node.resolve(exchange.getRequestURI()))
                    .method(method, HttpRequest.BodyPublishers.ofString(body));
            for (String name : List.of("Authorization", "Content-Type")) {
                exchange.getRequestHeaders()
                        .getOrDefault(name, List.of())
                        .forEach(value -> request.header(name, value));
            }
            HttpResponse<String> answer = http.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString())
                    .join();
            String type = answer.headers().firstValue("Content-Type").orElse("");
            calls.add(new Call(method, exchange.getRequestURI(), body, answer.statusCode(), type, answer.body()));
            byte[] bytes = answer.body().getBytes(UTF_8);
            exchange.getResponseHeaders().set("Connection", "close");
            exchange.sendResponseHeaders(answer.statusCode(), bytes.length);
            exchange.getResponseBody().write(bytes);
        }
    }

    String endpoint() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    List<Call> calls() {
        return calls;
    }

    @Override
    public void close() {
        server.stop(0);
        http.close();
    }
}
