package io.rackweave.s3.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.HexFormat;

/** Percent-encoding as S3 and its signatures use it. */
public final class UriCodec {
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private UriCodec() {}

    /** Encodes all but letters, digits and {@code -._~}. */
    public static String encode(String text) {
        return encode(text, false);
    }

    /** Like {@link #encode(String)}, but leaves slashes. */
    public static String encodePath(String text) {
        return encode(text, true);
    }

    private static String encode(String text, boolean keepSlash) {
        int plain = 0;
        while (plain < text.length() && isSpared(text.charAt(plain), keepSlash)) plain++;
        if (plain == text.length()) return text;
        var encoded = new StringBuilder(text.length() + 16);
        for (byte b : text.getBytes(UTF_8)) {
            if (isSpared(b, keepSlash)) encoded.append((char) b);
            else encoded.append('%').append(HEX.toHighHexDigit(b)).append(HEX.toLowHexDigit(b));
        }
        return encoded.toString();
    }

    private static boolean isSpared(int c, boolean keepSlash) {
        return (c >= 'a' && c <= 'z')
                || (c >= 'A' && c <= 'Z')
                || (c >= '0' && c <= '9')
                || c == '-'
                || c == '.'
                || c == '_'
                || c == '~'
                || (keepSlash && c == '/');
    }

    /** Decodes text that has one character per wire byte. As on AWS, a plus is a space, also in a path. */
    public static String decode(String wire) {
        int plain = 0;
        while (plain < wire.length() && isSpared(wire.charAt(plain), true)) plain++;
        if (plain == wire.length()) return wire;
        var bytes = ByteBuffer.allocate(wire.length());
        int at = 0;
        while (at < wire.length()) {
            char c = wire.charAt(at++);
            if (c == '%') {
                bytes.put(escapedByte(wire, at));
                at += 2;
            } else {
                bytes.put((byte) (c == '+' ? ' ' : c));
            }
        }
        String text = Utf8.decode(bytes.flip());
        if (text == null) throw S3Error.INVALID_URI.exception();
        return text;
    }

    private static byte escapedByte(String wire, int at) {
        if (at + 2 > wire.length()
                || !HexFormat.isHexDigit(wire.charAt(at))
                || !HexFormat.isHexDigit(wire.charAt(at + 1))) {
            throw S3Error.INVALID_URI.exception();
        }
        return (byte) HexFormat.fromHexDigits(wire, at, at + 2);
    }
}
