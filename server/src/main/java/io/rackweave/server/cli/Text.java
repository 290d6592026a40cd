package io.rackweave.server.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.config.ByteSize;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Values as an operator reads them. */
public final class Text {
    private Text() {}

    /** Object names are users' text, which must not get to steer the operator's terminal. */
    public static String printable(String text) {
        return text.replaceAll("[\\p{Cc}\\p{Cf}]", "?");
    }

    public static String forShell(String value) {
        return value.matches("[\\w./+=-]+") ? value : "'" + value.replace("'", "'\\''") + "'";
    }

    public static String size(JsonNode bytes) {
        return new ByteSize(Math.max(0, bytes.asLong())).toString();
    }

    public static String count(long number, String noun) {
        return number + " " + noun + (number == 1 ? "" : "s");
    }

    public static String duration(long seconds) {
        return seconds < 3600
                ? "%d:%02d".formatted(seconds / 60, seconds % 60)
                : "%d:%02d:%02d".formatted(seconds / 3600, seconds / 60 % 60, seconds % 60);
    }

    /** To the second. */
    public static String time(JsonNode instant) {
        return instant.asText().replaceFirst("\\.\\d+", "");
    }

    public static String joined(JsonNode array, String separator) {
        return array.valueStream().map(JsonNode::asText).collect(Collectors.joining(separator));
    }

    /** Aligned columns under the headings. */
    public static String table(List<String> headings, Stream<List<String>> body) {
        List<List<String>> rows = Stream.concat(Stream.of(headings), body)
                .map(row -> row.stream().map(Text::printable).toList())
                .toList();
        int[] widths = IntStream.range(0, headings.size())
                .map(column -> rows.stream()
                        .mapToInt(row -> row.get(column).length())
                        .max()
                        .orElseThrow())
                .toArray();
        return rows.stream()
                .map(row -> IntStream.range(0, widths.length)
                        .mapToObj(column -> row.get(column)
                                + " ".repeat(widths[column] - row.get(column).length()))
                        .collect(Collectors.joining("  "))
                        .stripTrailing())
                .collect(Collectors.joining("\n"));
    }
}
