package io.rackweave.s3.attributes;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.rackweave.s3.protocol.Utf8;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Base64;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** RFC 2047, by which S3 carries text beyond ASCII in metadata headers. */
final class EncodedWords {
    /** Takes the space before another encoded word too, which is no part of the text. */
    private static final Pattern WORD = Pattern.compile("=\\?([\\w-]+)\\?([BbQq])\\?([^?\\s]*)\\?=(?:\\s+(?==\\?))?");

    private EncodedWords() {}

    /** The text that a header's value stands for. A word that cannot be decoded stays as it is. */
    static String decode(String header) {
        String text = requireNonNullElse(Utf8.decode(ByteBuffer.wrap(header.getBytes(ISO_8859_1))), header);
        if (!text.contains("=?")) return text;
        return WORD.matcher(text).replaceAll(word -> {
            try {
                String body = word.group(3);
                var bytes = word.group(2).equalsIgnoreCase("B")
                        ? ByteBuffer.wrap(Base64.getDecoder().decode(body))
                        : unquote(body);
                return Matcher.quoteReplacement(Charset.forName(word.group(1))
                        .newDecoder()
                        .decode(bytes)
                        .toString());
            } catch (IllegalArgumentException | IndexOutOfBoundsException | CharacterCodingException e) {
                return Matcher.quoteReplacement(word.group());
            }
        });
    }

    private static ByteBuffer unquote(String body) {
        var bytes = ByteBuffer.allocate(body.length());
        int at = 0;
        while (at < body.length()) {
            char c = body.charAt(at++);
            if (c == '=') {
                bytes.put((byte) HexFormat.fromHexDigits(body, at, at + 2));
                at += 2;
            } else {
                bytes.put((byte) (c == '_' ? ' ' : c));
            }
        }
        return bytes.flip();
    }

    static String encode(String text) {
        boolean plain = text.trim().length() == text.length()
                && text.chars().allMatch(c -> (c >= ' ' && c <= '~') || c == '\t');
        return plain ? text : "=?UTF-8?B?" + Base64.getEncoder().encodeToString(text.getBytes(UTF_8)) + "?=";
    }
}
