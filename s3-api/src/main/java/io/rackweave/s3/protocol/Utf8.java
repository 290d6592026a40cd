package io.rackweave.s3.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBufUtil;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Text as S3 measures, orders and checks it. */
public final class Utf8 {
    private Utf8() {}

    /** Returns null if the bytes are not UTF-8. */
    public static @Nullable String decode(ByteBuffer bytes) {
        try {
            return UTF_8.newDecoder().decode(bytes).toString();
        } catch (CharacterCodingException e) {
            return null;
        }
    }

    public static int length(String text) {
        return ByteBufUtil.utf8Bytes(text);
    }

    /** Unsigned byte order, which {@link String#compareTo} breaks beyond the basic plane. */
    public static int compare(String a, String b) {
        return Arrays.compareUnsigned(a.getBytes(UTF_8), b.getBytes(UTF_8));
    }

    /** The text as a header value: one character per byte, and no control character that could end the header. */
    public static String toHeaderValue(String text) {
        if (text.chars().anyMatch(c -> (c < ' ' && c != '\t') || c == 0x7F)) {
            throw S3Error.INVALID_ARGUMENT.exception("A header value cannot hold control characters.");
        }
        return new String(text.trim().getBytes(UTF_8), ISO_8859_1);
    }
}
