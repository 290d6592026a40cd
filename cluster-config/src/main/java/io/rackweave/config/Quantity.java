package io.rackweave.config;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a number and its unit. Failures are {@link IllegalArgumentException}s that state the cause. */
final class Quantity {
    private static final Pattern FORM = Pattern.compile("(\\d{1,19}(?:\\.\\d{1,9})?)\\h*([A-Za-z]*)");

    private Quantity() {}

    /** {@code scales} gives each unit's worth, or null for a unit that it does not know. */
    static long parse(String text, Function<String, @Nullable Long> scales) {
        Matcher matcher = FORM.matcher(text.strip());
        if (!matcher.matches()) throw new IllegalArgumentException("it is not a number followed by a unit");
        String unit = matcher.group(2);
        Long scale = scales.apply(unit);
        if (scale == null) {
            throw new IllegalArgumentException(unit.isEmpty() ? "it has no unit" : "the unit " + unit + " is unknown");
        }
        BigDecimal value = new BigDecimal(matcher.group(1)).multiply(BigDecimal.valueOf(scale));
        if (value.compareTo(BigDecimal.valueOf(Long.MAX_VALUE)) > 0)
            throw new IllegalArgumentException("it is too large");
        return value.longValue();
    }

    /** The worth of a decimal or binary prefix such as {@code M} or {@code Gi}. */
    static @Nullable Long prefix(String prefix) {
        return switch (prefix.toLowerCase(Locale.ROOT)) {
            case "" -> 1L;
            case "k" -> 1_000L;
            case "m" -> 1_000_000L;
            case "g" -> 1_000_000_000L;
            case "t" -> 1_000_000_000_000L;
            case "ki" -> 1L << 10;
            case "mi" -> 1L << 20;
            case "gi" -> 1L << 30;
            case "ti" -> 1L << 40;
            default -> null;
        };
    }
}
