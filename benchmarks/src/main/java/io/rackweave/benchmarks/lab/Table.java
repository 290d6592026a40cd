package io.rackweave.benchmarks.lab;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** An experiment's results, printed as a Markdown table with aligned columns. */
public final class Table {
    private final List<List<String>> rows = new ArrayList<>();

    public Table(String... headings) {
        rows.add(List.of(headings));
    }

    /** Doubles get two decimals, and durations are shown in seconds. Format anything else beforehand. */
    public void row(Object... cells) {
        if (cells.length != rows.getFirst().size())
            throw new IllegalArgumentException("Expected a cell for each of " + rows.getFirst());
        rows.add(Stream.of(cells).map(Table::format).toList());
    }

    public void print() {
        System.out.println(this);
    }

    @Override
    public String toString() {
        List<String> lines = new ArrayList<>(rows.stream().map(this::line).toList());
        lines.add(
                1,
                line(IntStream.range(0, rows.getFirst().size())
                        .mapToObj(column -> "-".repeat(width(column)))
                        .toList()));
        return String.join("\n", lines) + "\n";
    }

    private String line(List<String> cells) {
        return IntStream.range(0, cells.size())
                .mapToObj(column -> cells.get(column)
                        + " ".repeat(width(column) - cells.get(column).length()))
                .collect(Collectors.joining(" | ", "| ", " |"));
    }

    private int width(int column) {
        return rows.stream().mapToInt(row -> row.get(column).length()).reduce(3, Math::max);
    }

    private static String format(Object cell) {
        return switch (cell) {
            case Double number -> String.format(Locale.ROOT, "%.2f", number);
            case Duration time -> String.format(Locale.ROOT, "%.2f s", time.toNanos() / 1e9);
            default -> cell.toString();
        };
    }
}
