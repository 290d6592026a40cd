package io.rackweave.s3.form;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.rackweave.s3.protocol.S3Error;
import io.rackweave.s3.protocol.Utf8;
import io.rackweave.s3.protocol.WireBody;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Splits a multipart/form-data body as it arrives. It holds one buffer at a time, however large the file is. */
final class FormReader implements AutoCloseable {
    /** For all of a form but its file's bytes: once before the file, and once after it. */
    static final int MAX_FIELD_BYTES = 20 << 10;

    private static final Pattern PARAMETER = Pattern.compile(";\\s*+(\\w++)=(?:\"([^\"]*+)\"|([^;\\s]*+))");

    /** The head of a part. The name is in lowercase. */
    record Part(String name, String filename) {}

    private final WireBody wire;
    private final ByteBuf delimiter;
    private final ByteBuf endOfHead = ascii("\r\n\r\n");
    /** Starts with the line end that the first delimiter lacks. */
    private ByteBuf window = ascii("\r\n");

    private int fieldBytes;

    FormReader(WireBody wire, String boundary) {
        this.wire = wire;
        this.delimiter = ascii("\r\n--" + boundary);
    }

    private static ByteBuf ascii(String text) {
        return Unpooled.wrappedBuffer(text.getBytes(ISO_8859_1));
    }

    /** To be called after a delimiter. Null after the last. */
    @Nullable
    Part nextPart() {
        while (window.readableBytes() < 2) fill();
        if (window.getByte(window.readerIndex()) == '-' && window.getByte(window.readerIndex() + 1) == '-') return null;
        String head = textUntil(endOfHead);
        String disposition = head.lines()
                .filter(line -> line.regionMatches(true, 0, "content-disposition:", 0, 20))
                .findFirst()
                .orElse("");
        Map<String, String> parameters = parameters(disposition);
        String name = parameters.get("name");
        if (name == null) throw S3Error.MALFORMED_POST_REQUEST.exception("Each part of a form needs a name.");
        return new Part(name.toLowerCase(Locale.ROOT), parameters.getOrDefault("filename", ""));
    }

    /** Those of a header such as {@code a; name="b"; c=d}, by their names in lowercase. */
    static Map<String, String> parameters(String header) {
        var found = new HashMap<String, String>();
        for (Matcher next = PARAMETER.matcher(header); next.find(); ) {
            found.putIfAbsent(next.group(1).toLowerCase(Locale.ROOT), requireNonNullElse(next.group(2), next.group(3)));
        }
        return found;
    }

    /** All that comes before the next delimiter. */
    String text() {
        return textUntil(delimiter);
    }

    /** Some of what comes before the next delimiter, for the caller to release; null once that is passed. */
    @Nullable
    ByteBuf bytes() {
        return until(delimiter);
    }

    /** Reads the fields after the file, which count for nothing, to see that the form is whole. */
    void finish() {
        fieldBytes = 0;
        for (Part part = nextPart(); part != null; part = nextPart()) {
            if (part.name().equals(Form.FILE))
                throw S3Error.INVALID_ARGUMENT.exception("A form uploads exactly one file.");
            var _ = rawUntil(delimiter);
        }
        for (ByteBuf rest = wire.next(); rest != null; rest = wire.next()) {
            int size = rest.readableBytes();
            rest.release();
            count(size);
        }
    }

    private String textUntil(ByteBuf marker) {
        String text = Utf8.decode(ByteBuffer.wrap(rawUntil(marker)));
        if (text == null) throw S3Error.MALFORMED_POST_REQUEST.exception("A form's fields must be UTF-8.");
        return text;
    }

    private byte[] rawUntil(ByteBuf marker) {
        var bytes = new ByteArrayOutputStream();
        count(marker.readableBytes());
        for (ByteBuf piece = until(marker); piece != null; piece = until(marker)) {
            try {
                count(piece.readableBytes());
                bytes.writeBytes(ByteBufUtil.getBytes(piece));
            } finally {
                piece.release();
            }
        }
        return bytes.toByteArray();
    }

    private void count(int bytes) {
        fieldBytes += bytes;
        if (fieldBytes > MAX_FIELD_BYTES) throw S3Error.MAX_POST_PRE_DATA_LENGTH_EXCEEDED.exception();
    }

    private @Nullable ByteBuf until(ByteBuf marker) {
        while (true) {
            int at = ByteBufUtil.indexOf(marker, window.slice());
            if (at == 0) {
                window.skipBytes(marker.readableBytes());
                return null;
            }
            // The window's last bytes may be the start of the marker.
            int certain = at > 0 ? at : window.readableBytes() - marker.readableBytes() + 1;
            if (certain > 0) return window.readRetainedSlice(certain);
            fill();
        }
    }

    private void fill() {
        ByteBuf piece = wire.next();
        if (piece == null) throw S3Error.MALFORMED_POST_REQUEST.exception("The form ends before its closing boundary.");
        try {
            ByteBuf joined = piece.alloc().directBuffer(window.readableBytes() + piece.readableBytes());
            joined.writeBytes(window).writeBytes(piece);
            window.release();
            window = joined;
        } finally {
            piece.release();
        }
    }

    @Override
    public void close() {
        window.release();
        window = Unpooled.EMPTY_BUFFER;
    }
}
