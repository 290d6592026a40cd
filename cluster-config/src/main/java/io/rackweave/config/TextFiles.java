package io.rackweave.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Text as people's editors save it. */
public final class TextFiles {
    private TextFiles() {}

    /** Decodes UTF-8, UTF-16 or UTF-32, and drops byte-order marks. */
    public static String decode(byte[] bytes) {
        return new String(bytes, charsetOf(bytes)).replace("\uFEFF", "");
    }

    /** Streams a file that may be too large to hold, decoding it likewise. */
    public static BufferedReader open(Path file) throws IOException {
        byte[] start;
        try (InputStream in = Files.newInputStream(file)) {
            start = in.readNBytes(Integer.BYTES);
        }
        var reader = new BufferedReader(new InputStreamReader(Files.newInputStream(file), charsetOf(start)));
        reader.mark(1);
        if (reader.read() != '\uFEFF') {
            reader.reset();
        }
        return reader;
    }

    /** Goes by the byte-order mark, or else by where ASCII characters leave zero bytes. */
    static Charset charsetOf(byte[] bytes) {
        if (bytes.length < 4) return UTF_8;
        int start = ByteBuffer.wrap(bytes).getInt();
        if (start >>> 16 == 0) return StandardCharsets.UTF_32BE;
        if ((start & 0xFFFF) == 0) return StandardCharsets.UTF_32LE;
        if (start >>> 16 == 0xFEFF || bytes[0] == 0) return StandardCharsets.UTF_16BE;
        if (start >>> 16 == 0xFFFE || bytes[1] == 0) return StandardCharsets.UTF_16LE;
        return UTF_8;
    }
}
