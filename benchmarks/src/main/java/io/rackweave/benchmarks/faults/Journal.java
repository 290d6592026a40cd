package io.rackweave.benchmarks.faults;

import io.rackweave.testing.Poll;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;

/** The course of a campaign, with the time of day so that it can be laid beside the nodes' logs. Thread-safe. */
final class Journal implements AutoCloseable {
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("HH:mm:ss.SSS").withZone(ZoneId.systemDefault());

    private final long startNanos = System.nanoTime();
    private final PrintStream file;

    Journal(Path path) throws IOException {
        file = new PrintStream(Files.newOutputStream(path), true, StandardCharsets.UTF_8);
    }

    /** To the file only. */
    void note(String text) {
        file.println(stamped(text));
    }

    void say(String text) {
        note(text);
        System.out.println(stamped(text));
    }

    Duration elapsed() {
        return Poll.since(startNanos);
    }

    private String stamped(String text) {
        return "%s %7.1f s  %s".formatted(TIME.format(Instant.now()), elapsed().toMillis() / 1e3, text);
    }

    @Override
    public void close() {
        file.close();
    }
}
