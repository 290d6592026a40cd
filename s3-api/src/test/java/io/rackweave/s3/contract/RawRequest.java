package io.rackweave.s3.contract;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A request that goes out exactly as written, with a signer of its own. Text has one character per byte. */
public final class RawRequest {
    private static final DateTimeFormatter TIMESTAMP =
            DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);

    private final Endpoint endpoint;
    private final String method;
    private final String target;
    private final Map<String, List<String>> headers = new TreeMap<>();
    private String timestamp = TIMESTAMP.format(Instant.now());
    private String body = "";
    private boolean signed = true;

    public RawRequest(Endpoint endpoint, String method, String target) {
        this.endpoint = endpoint;
        this.method = method;
        this.target = target;
        header("host", endpoint.uri().getAuthority());
        header("x-amz-content-sha256", "UNSIGNED-PAYLOAD");
    }

    /** Sets a header, whose name must be lowercase, once for each value. */
    public RawRequest header(String name, String... values) {
        if (values.length == 0) headers.remove(name);
        else headers.put(name, List.of(values));
        return this;
    }

    public RawRequest unsigned() {
        signed = false;
        return this;
    }

    public RawRequest at(Instant time) {
        timestamp = TIMESTAMP.format(time);
        return this;
    }

    public RawRequest body(String text) {
        body = text;
        return header("content-length", Integer.toString(text.length()));
    }

    /** The signed head, with its closing empty line. */
    public String head() {
        header("x-amz-date", timestamp);
        var head = new StringBuilder(method + " " + target + " HTTP/1.1\r\n");
        headers.forEach((name, values) -> values.forEach(value -> head.append(name + ": " + value + "\r\n")));
        if (!signed) return head + "\r\n";
        return head
                + "authorization: AWS4-HMAC-SHA256 Credential=%s/%s, SignedHeaders=%s, Signature=%s\r\n\r\n"
                        .formatted(
                                endpoint.accessKey(), scope(), String.join(";", headers.keySet()), signature(target));
    }

    public String wire() {
        return head() + body;
    }

    public RawResponse send() {
        return send(wire());
    }

    /** Sends this text in place of the request's own. */
    public RawResponse send(String wire) {
        try (var connection = new RawConnection(endpoint)) {
            connection.write(wire);
            return method.equals("HEAD") ? connection.readHead() : connection.read();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The request with its signature in the query, and with more headers that are not signed. */
    public String presigned(long seconds, String unsignedHeaders) {
        headers.keySet().retainAll(Set.of("host", "content-range"));
        String signedLines = headers.entrySet().stream()
                .map(header -> header.getKey() + ": " + header.getValue().getFirst() + "\r\n")
                .collect(Collectors.joining());
        String url = target
                + (target.contains("?") ? "&" : "?")
                + "X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Credential=%s&X-Amz-Date=%s&X-Amz-Expires=%d&X-Amz-SignedHeaders=%s"
                        .formatted(
                                canonical(endpoint.accessKey() + "/" + scope()),
                                timestamp,
                                seconds,
                                String.join("%3B", headers.keySet()));
        return "%s %s&X-Amz-Signature=%s HTTP/1.1\r\n%scontent-length: %d\r\n%s\r\n%s"
                .formatted(method, url, signature(url), signedLines, body.length(), unsignedHeaders, body);
    }

    /**
     * The request with signed aws-chunked framing.
     *
     * @param trailer a line such as {@code x-amz-checksum-crc32:AAAAAA==}, or empty
     * @param trailerEnd what ends that line
     */
    public String signedChunks(List<String> chunks, String trailer, String trailerEnd) {
        header("x-amz-content-sha256", "STREAMING-AWS4-HMAC-SHA256-PAYLOAD" + (trailer.isEmpty() ? "" : "-TRAILER"));
        header(
                "x-amz-decoded-content-length",
                Integer.toString(String.join("", chunks).length()));
        header("x-amz-date", timestamp);
        if (!trailer.isEmpty()) header("x-amz-trailer", trailer.split(":", 2)[0]);
        // The length is signed, and does not depend on the signatures.
        body(frame(chunks, trailer, trailerEnd));
        return body(frame(chunks, trailer, trailerEnd)).wire();
    }

    private String frame(List<String> chunks, String trailer, String trailerEnd) {
        var framed = new StringBuilder();
        String previous = signature(target);
        for (String chunk : Stream.concat(chunks.stream(), Stream.of("")).toList()) {
            previous = sign(
                    "-PAYLOAD", previous + "\n" + Digests.hex("SHA-256", "") + "\n" + Digests.hex("SHA-256", chunk));
            framed.append(Integer.toHexString(chunk.length()) + ";chunk-signature=" + previous + "\r\n");
            if (!chunk.isEmpty()) framed.append(chunk).append("\r\n");
        }
        if (trailer.isEmpty()) return framed + "\r\n";
        String signature = sign("-TRAILER", previous + "\n" + Digests.hex("SHA-256", trailer + "\n"));
        return framed + trailer + trailerEnd + "x-amz-trailer-signature:" + signature + "\r\n\r\n";
    }

    private String signature(String url) {
        String[] parts = url.split("\\?", 2);
        String query = parts.length == 1
                ? ""
                : Arrays.stream(parts[1].split("&", -1))
                        .map(pair -> (pair.contains("=") ? pair : pair + "=").split("=", 2))
                        .sorted(Comparator.comparing(pair -> pair[0]))
                        .map(pair -> canonical(pair[0]) + "=" + canonical(pair[1]))
                        .collect(Collectors.joining("&"));
        var text = new StringBuilder(method + "\n" + canonical(parts[0]).replace("%2F", "/") + "\n" + query + "\n");
        headers.forEach((name, values) ->
                text.append(name + ":" + String.join(",", values).replaceAll(" +", " ") + "\n"));
        text.append("\n" + String.join(";", headers.keySet()) + "\n");
        text.append(headers.getOrDefault("x-amz-content-sha256", List.of("UNSIGNED-PAYLOAD"))
                .getFirst());
        return sign("", Digests.hex("SHA-256", text.toString()));
    }

    private static String canonical(String wire) {
        return URLEncoder.encode(URLDecoder.decode(wire, UTF_8), UTF_8)
                .replace("+", "%20")
                .replace("*", "%2A")
                .replace("%7E", "~");
    }

    private String sign(String kind, String hashes) {
        byte[] key = ("AWS4" + endpoint.secretKey()).getBytes(UTF_8);
        for (String step : scope().split("/", -1)) key = Digests.hmac(key, step);
        return HexFormat.of()
                .formatHex(Digests.hmac(
                        key, "AWS4-HMAC-SHA256" + kind + "\n" + timestamp + "\n" + scope() + "\n" + hashes));
    }

    private String scope() {
        return timestamp.substring(0, 8) + "/any-region/s3/aws4_request";
    }
}
