package io.rackweave.benchmarks.soak;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;

/** One HTTP connection, on which the caller sets the pace. */
final class Line implements AutoCloseable {
    /** So many bytes, and then a pause. */
    record Pace(int bytes, Duration pause) {
        static final Pace FULL_SPEED = new Pace(64 << 10, Duration.ZERO);
    }

    private static final int SILENCE_MILLIS = 150_000;

    private final Socket socket = new Socket();
    private final InputStream input;

    Line(URI endpoint) throws IOException {
        // Or this end's kernel would take megabytes on behalf of a reader that has stalled.
        socket.setReceiveBufferSize(128 << 10);
        socket.setSoTimeout(SILENCE_MILLIS);
        socket.setTcpNoDelay(true);
        socket.connect(new InetSocketAddress(endpoint.getHost(), endpoint.getPort()));
        input = new BufferedInputStream(socket.getInputStream());
    }

    void request(String method, URI url, int bodyBytes) throws IOException {
        write("%s %s?%s HTTP/1.1\r\nHost: %s\r\nContent-Length: %d\r\n\r\n"
                .formatted(method, url.getRawPath(), url.getRawQuery(), url.getAuthority(), bodyBytes));
    }

    void write(String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    }

    void send(byte[] body, int length, Pace pace) throws IOException, InterruptedException {
        for (int at = 0; at < length; at += pace.bytes()) {
            if (at > 0) Thread.sleep(pace.pause());
            socket.getOutputStream().write(body, at, Math.min(pace.bytes(), length - at));
        }
    }

    /** Reads a response's head, and fails unless it has this status. Returns the length of the body. */
    int expect(int status) throws IOException {
        String first = readLine();
        int length = 0;
        for (String header = readLine(); !header.isEmpty(); header = readLine()) {
            String[] field = header.toLowerCase(Locale.ROOT).split(":", 2);
            if (field[0].equals("content-length")) length = Integer.parseInt(field[1].strip());
        }
        if (first.startsWith("HTTP/1.1 " + status)) return length;
        String body = new String(input.readNBytes(Math.min(length, 1000)), ISO_8859_1);
        throw new IOException(first + " " + body.replaceAll("(?s).*<Message>(.*)</Message>.*", "$1"));
    }

    /** Fails unless the next response is exactly these bytes. */
    void receive(byte[] expected, Pace pace) throws IOException, InterruptedException {
        if (expect(200) != expected.length) throw new IOException("a body of the wrong length");
        byte[] piece = new byte[pace.bytes()];
        for (int at = 0; at < expected.length; at += piece.length) {
            if (at > 0) Thread.sleep(pace.pause());
            int size = Math.min(piece.length, expected.length - at);
            if (input.readNBytes(piece, 0, size) < size) throw new EOFException("a body was cut short");
            if (!Arrays.equals(piece, 0, size, expected, at, at + size)) throw new IOException("wrong bytes");
        }
    }

    /** Reads until the node ends the connection, and counts the bytes. */
    long countRest() throws IOException {
        long count = 0;
        byte[] piece = new byte[16 << 10];
        try {
            for (int size = input.read(piece); size >= 0; size = input.read(piece)) count += size;
        } catch (SocketException _) {
            // A reset ends it too. A timeout is no such exception.
        }
        return count;
    }

    private String readLine() throws IOException {
        var line = new StringBuilder();
        for (int c = input.read(); c != '\n'; c = input.read()) {
            if (c < 0) throw new EOFException("the node closed the connection");
            line.append((char) c);
        }
        return line.toString().strip();
    }

    /** Makes {@link #close} a reset. */
    void abortOnClose() throws IOException {
        socket.setSoLinger(true, 0);
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
