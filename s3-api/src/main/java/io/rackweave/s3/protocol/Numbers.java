package io.rackweave.s3.protocol;

import org.jspecify.annotations.Nullable;

/** Numbers in a client's text. */
public final class Numbers {
    public static final int MAX_PART_NUMBER = 10_000;

    private Numbers() {}

    /** The value of plain decimal digits, capped at {@link Long#MAX_VALUE}; -1 for any other text. */
    public static long parse(String text) {
        long value = text.isEmpty() ? -1 : 0;
        for (int i = 0; i < text.length(); i++) {
            int digit = text.charAt(i) - '0';
            if (digit < 0 || digit > 9) return -1;
            value = value > (Long.MAX_VALUE - digit) / 10 ? Long.MAX_VALUE : value * 10 + digit;
        }
        return value;
    }

    public static long inRange(String name, String text, long min, long max) {
        long value = parse(text);
        if (value >= min && value <= max) return value;
        throw S3Error.INVALID_ARGUMENT
                .exception(name + " must be an integer from " + min + " to " + max + ".")
                .detail("ArgumentName", name)
                .detail("ArgumentValue", text);
    }

    public static int count(String name, @Nullable String text, int ifAbsent) {
        return text == null ? ifAbsent : (int) inRange(name, text, 0, Integer.MAX_VALUE);
    }

    public static int partNumber(String text) {
        return (int) inRange("partNumber", text, 1, MAX_PART_NUMBER);
    }
}
