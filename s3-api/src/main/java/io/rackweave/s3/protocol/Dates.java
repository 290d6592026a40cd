package io.rackweave.s3.protocol;

import io.netty.handler.codec.DateFormatter;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** S3's date formats. Written by hand where every response or listed key pays for one. */
public final class Dates {
    private static final List<String> MONTHS =
            List.of("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec");

    /** Netty's parser throws for more. */
    private static final int MAX_HTTP_DATE_CHARS = 64;

    private Dates() {}

    /** As in {@code Sun, 06 Nov 1994 08:49:37 GMT}. */
    public static String http(Instant instant) {
        var time = utc(instant);
        String day = time.getDayOfWeek().name();
        var text = new StringBuilder(29).append(day.charAt(0));
        text.append(Character.toLowerCase(day.charAt(1))).append(Character.toLowerCase(day.charAt(2)));
        twoDigits(text.append(", "), time.getDayOfMonth()).append(' ');
        text.append(MONTHS.get(time.getMonthValue() - 1)).append(' ').append(time.getYear());
        return timeOfDay(text.append(' '), time).append(" GMT").toString();
    }

    /** As in {@code 1994-11-06T08:49:37.000Z}; whole seconds, so that a listing and a HEAD agree. */
    public static String xml(Instant instant) {
        var time = utc(instant);
        var text = new StringBuilder(24).append(time.getYear());
        twoDigits(text.append('-'), time.getMonthValue());
        twoDigits(text.append('-'), time.getDayOfMonth());
        return timeOfDay(text.append('T'), time).append(".000Z").toString();
    }

    /** As in {@code 19941106T084937Z}. */
    public static String compact(Instant instant) {
        return xml(instant).replace(".000", "").replace("-", "").replace(":", "");
    }

    /** Returns null if the text is absent or no date. */
    public static @Nullable Instant parseHttp(@Nullable String text) {
        var date = text == null || text.length() > MAX_HTTP_DATE_CHARS ? null : DateFormatter.parseHttpDate(text);
        return date == null ? null : date.toInstant();
    }

    /** Returns null if the text is no date. */
    public static @Nullable Instant parseCompact(String text) {
        if (text.length() != 16 || text.charAt(8) != 'T' || text.charAt(15) != 'Z') return null;
        int date = (int) Numbers.parse(text.substring(0, 8));
        int time = (int) Numbers.parse(text.substring(9, 15));
        try {
            return LocalDateTime.of(
                            date / 10_000, date / 100 % 100, date % 100, time / 10_000, time / 100 % 100, time % 100)
                    .toInstant(ZoneOffset.UTC);
        } catch (DateTimeException e) {
            return null;
        }
    }

    /** Reads ISO 8601 with a zone. Returns null for other text, and for a year that has not four digits. */
    public static @Nullable Instant parseIso(String text) {
        try {
            var time = OffsetDateTime.parse(text.strip()).withOffsetSameInstant(ZoneOffset.UTC);
            return time.getYear() >= 1000 && time.getYear() <= 9999 ? time.toInstant() : null;
        } catch (DateTimeException e) {
            return null;
        }
    }

    private static LocalDateTime utc(Instant instant) {
        return LocalDateTime.ofEpochSecond(instant.getEpochSecond(), 0, ZoneOffset.UTC);
    }

    private static StringBuilder timeOfDay(StringBuilder text, LocalDateTime time) {
        twoDigits(text, time.getHour()).append(':');
        twoDigits(text, time.getMinute()).append(':');
        return twoDigits(text, time.getSecond());
    }

    private static StringBuilder twoDigits(StringBuilder text, int value) {
        return text.append((char) ('0' + value / 10)).append((char) ('0' + value % 10));
    }
}
