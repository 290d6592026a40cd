package io.rackweave.s3.contract;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.util.TreeMap;

/** A socket that speaks HTTP byte by byte. Text has one character per byte. */
public final class RawConnection implements AutoCloseable {
    private final Socket socket;
    private final InputStream input;

    public RawConnection(Endpoint endpoint) throws IOException {
        socket = new Socket(endpoint.uri().getHost(), endpoint.uri().getPort());
        socket.setTcpNoDelay(true);
        socket.setSoTimeout(60_000);
        input = new BufferedInputStream(socket.getInputStream());
    }

    public RawConnection write(String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(ISO_8859_1));
        return this;
    }

    public RawConnection stopSending() throws IOException {
        socket.shutdownOutput();
        return this;
    }

    public RawResponse readHead() throws IOException {
        int status = Integer.parseInt(readLine().split(" ", 3)[1]);
        var headers = new TreeMap<String, String>(String.CASE_INSENSITIVE_ORDER);
        for (String line = readLine(); !line.isEmpty(); line = readLine()) {
            String[] field = line.split(":", 2);
            headers.put(field[0], field[1].strip());
        }
        return new RawResponse(status, headers, "");
    }

    public RawResponse read() throws IOException {
        var head = readHead();
        int length = Integer.parseInt(head.headers().getOrDefault("content-length", "0"));
        byte[] body = input.readNBytes(length);
        if (body.length < length) throw new EOFException("The body ended after " + body.length + " bytes");
        return new RawResponse(head.status(), head.headers(), new String(body, ISO_8859_1));
    }

    /** The next chunk of a chunked body, which is empty at the end. */
    public String readChunk() throws IOException {
        String chunk = new String(input.readNBytes(Integer.parseInt(readLine(), 16)), ISO_8859_1);
        readLine();
        return chunk;
    }

    /** Reads until the server ends the connection, and counts the bytes. */
    public long countRest() throws IOException {
        return input.transferTo(OutputStream.nullOutputStream());
    }

    private String readLine() throws IOException {
        var line = new StringBuilder();
        for (int c = input.read(); c != '\n'; c = input.read()) {
            if (c < 0) throw new EOFException("The server closed the connection");
            line.append((char) c);
        }
        return line.toString().stripTrailing();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
