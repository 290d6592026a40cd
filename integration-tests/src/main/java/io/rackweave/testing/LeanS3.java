package io.rackweave.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * An S3 client on one kept connection, for loads where the SDK would cost more than the server. It never repeats a
 * request that may have had an effect. One thread at a time may use it.
 */
public final class LeanS3 implements AutoCloseable {
    /** Header names are in lowercase. */
    @SuppressWarnings("ArrayRecordComponent") // Responses are never compared.
    public record Response(int status, Map<String, String> headers, byte[] body) {
        public String header(String name) {
            return headers.getOrDefault(name, "");
        }

        public String text() {
            return new String(body, UTF_8);
        }

        /** The content of each XML element of this name. */
        public List<String> elements(String name) {
            return LeanS3.elements(text(), name);
        }

        /** The status, and an error's code, as in {@code 404 NoSuchKey}. */
        public String outcome() {
            return status < 300 || body.length == 0
                    ? Integer.toString(status)
                    : status + " " + String.join("", elements("Code"));
        }
    }

    /** A connection that has rested this long may have been closed by the other end, which would look like a fault. */
    private static final Duration STALE_AFTER = Duration.ofSeconds(1);

    private record Connection(Socket socket, InputStream input, OutputStream output) {}

    private final URI endpoint;
    private final Duration patience;
    private final LeanSigner signer;
    private @Nullable Connection connection;
    private Duration serverAhead = Duration.ZERO;
    private long usedNanos;

    /** Any one wait for an answer fails after {@code patience}. */
    public LeanS3(URI endpoint, Secrets secrets, Duration patience) {
        this.endpoint = endpoint;
        this.patience = patience;
        this.signer = new LeanSigner(secrets, endpoint.getAuthority());
    }

    /** The content of each element of this name, still escaped. */
    public static List<String> elements(String xml, String name) {
        return Pattern.compile("<" + name + ">(.*?)</" + name + ">", Pattern.DOTALL)
                .matcher(xml)
                .results()
                .map(match -> match.group(1))
                .toList();
    }

    public Response send(String method, String target) throws IOException {
        return send(method, target, Map.of(), new byte[0]);
    }

    /** The target must be percent-encoded as a signature wants it, and header names must be in lowercase. */
    public Response send(String method, String target, Map<String, String> headers, byte[] body) throws IOException {
        while (true) {
            Instant assumed = Instant.now().plus(serverAhead);
            Response response = exchange(method, signer.head(method, target, headers, body.length, assumed), body);
            if (response.status() != 403) return response;
            // Like the SDKs, it follows a server whose clock is wrong.
            Instant server = DateTimeFormatter.RFC_1123_DATE_TIME.parse(response.header("date"), Instant::from);
            boolean skewed = response.outcome().endsWith("RequestTimeTooSkewed")
                    || Duration.between(assumed, server).abs().toMinutes() >= 14;
            if (!skewed) return response;
            serverAhead = Duration.between(Instant.now(), server);
        }
    }

    private Response exchange(String method, String head, byte[] body) throws IOException {
        try {
            Connection open = connect();
            boolean sent = write(open.output(), head, body);
            Response response = read(open.input(), method.equals("HEAD"));
            if (!sent || response.header("connection").equalsIgnoreCase("close")) close();
            usedNanos = System.nanoTime();
            return response;
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    private Connection connect() throws IOException {
        if (Poll.since(usedNanos).compareTo(STALE_AFTER) > 0) close();
        if (connection != null) return connection;
        var socket = new Socket();
        try {
            socket.connect(new InetSocketAddress(endpoint.getHost(), endpoint.getPort()), (int) patience.toMillis());
            socket.setTcpNoDelay(true);
            socket.setSoTimeout((int) patience.toMillis());
            connection = new Connection(
                    socket,
                    new BufferedInputStream(socket.getInputStream()),
                    new BufferedOutputStream(socket.getOutputStream()));
            return connection;
        } catch (IOException e) {
            socket.close();
            throw e;
        }
    }

    private static boolean write(OutputStream output, String head, byte[] body) {
        try {
            output.write(head.getBytes(ISO_8859_1));
            output.write(body);
            output.flush();
            return true;
        } catch (IOException _) {
            // The server may have answered without waiting for the body.
            return false;
        }
    }

    private static Response read(InputStream input, boolean headOnly) throws IOException {
        int status = Integer.parseInt(line(input).split(" ", 3)[1]);
        var headers = new HashMap<String, String>();
        for (String line = line(input); !line.isEmpty(); line = line(input)) {
            int colon = line.indexOf(':');
            headers.put(
                    line.substring(0, colon).toLowerCase(Locale.ROOT),
                    line.substring(colon + 1).strip());
        }
        if (headOnly || !headers.containsKey("transfer-encoding")) {
            int length = headOnly ? 0 : Integer.parseInt(headers.getOrDefault("content-length", "0"));
            return new Response(status, headers, exactly(input, length));
        }
        var body = new ByteArrayOutputStream();
        for (int length = -1; length != 0; line(input)) {
            length = Integer.parseInt(line(input), 16);
            body.write(exactly(input, length));
        }
        // A slow operation has sent its 200 before it knows its end.
        return new Response(body.toString(UTF_8).contains("<Error>") ? 503 : status, headers, body.toByteArray());
    }

    private static byte[] exactly(InputStream input, int length) throws IOException {
        byte[] bytes = new byte[length];
        int count = input.readNBytes(bytes, 0, length);
        if (count < length) throw new EOFException("The body ended after " + count + " of " + length + " bytes");
        return bytes;
    }

    private static String line(InputStream input) throws IOException {
        var line = new StringBuilder();
        for (int c = input.read(); c != '\n'; c = input.read()) {
            if (c < 0) throw new EOFException("The server closed the connection");
            if (c != '\r') line.append((char) c);
        }
        return line.toString();
    }

    /** The next request connects again. */
    @Override
    public void close() throws IOException {
        Connection open = connection;
        connection = null;
        if (open != null) open.socket().close();
    }
}
