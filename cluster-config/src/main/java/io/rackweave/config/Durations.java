package io.rackweave.config;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Reads durations written like {@code 500ms}, {@code 10m} or {@code 1h30m}. */
public final class Durations {
    private static final Duration LONGEST = Duration.ofDays(36_500);

    private Durations() {}

    /** Throws {@link IllegalArgumentException} with the cause if {@code text} is no duration. */
    public static Duration parse(String text) {
        if (text.strip().equals("0")) return Duration.ZERO;
        Duration total = Duration.ZERO;
        for (String part : text.strip().split("(?<=[a-z])\\h*(?=\\d)", -1)) {
            total = total.plusMillis(Quantity.parse(part, Durations::millis));
            // Timers count in nanoseconds, which overflow a long at 292 years.
            if (total.compareTo(LONGEST) > 0) throw new IllegalArgumentException("it is more than 100 years");
        }
        return total;
    }

    private static @Nullable Long millis(String unit) {
        return switch (unit) {
            case "ms" -> 1L;
            case "s", "sec", "second", "seconds" -> 1_000L;
            case "m", "min", "minute", "minutes" -> 60_000L;
            case "h", "hour", "hours" -> 3_600_000L;
            case "d", "day", "days" -> 86_400_000L;
            default -> null;
        };
    }
}
