package io.rackweave.benchmarks.faults;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;

/** What clients asked and heard, as a file with a JSON object on each line. Thread-safe. */
final class History implements AutoCloseable {
    /** Who made an operation, and when, in nanoseconds of one clock. */
    record Span(int client, String node, long call, long end, boolean isFinal) {}

    private final Path file;
    private final BufferedWriter lines;
    private final Map<Writes.Kind, Integer> done = new EnumMap<>(Writes.Kind.class);
    private long count;

    History(Path file) throws IOException {
        this.file = file;
        lines = Files.newBufferedWriter(file);
    }

    synchronized void add(Operation operation, Span span) {
        String condition = operation.required().isPresent()
                ? ",\"if\":" + operation.required().getAsLong()
                : "";
        try {
            lines.write("{\"group\":" + operation.group() + ",\"client\":" + span.client() + ",\"node\":\""
                    + span.node() + "\",\"kind\":\"" + lower(operation.kind()) + "\",\"key\":" + operation.key()
                    + ",\"value\":" + operation.value() + condition + ",\"result\":\"" + lower(operation.result())
                    + "\",\"seen\":" + operation.seen() + ",\"call\":" + span.call() + ",\"return\":" + span.end()
                    + (span.isFinal() ? ",\"final\":true}\n" : "}\n"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        count++;
    }

    synchronized void noteDone(Writes.Kind kind) {
        done.merge(kind, 1, Integer::sum);
    }

    /** The writes of this kind that succeeded. */
    synchronized int done(Writes.Kind kind) {
        return done.getOrDefault(kind, 0);
    }

    private static String lower(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    Path file() {
        return file;
    }

    synchronized long count() {
        return count;
    }

    @Override
    public synchronized void close() throws IOException {
        lines.close();
    }
}
