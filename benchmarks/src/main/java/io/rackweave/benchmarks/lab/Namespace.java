package io.rackweave.benchmarks.lab;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.testing.Command;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A network namespace that lives as long as its holder process, so that nothing is left behind however we end. */
final class Namespace implements AutoCloseable {
    private final Process holder;

    Namespace() {
        holder = Command.start(
                new ProcessBuilder("unshare", "--net", "sh", "-c", "echo ready; exec cat").redirectErrorStream(true));
        // Until the holder has spoken it may still be in our own namespace.
        String answer = holder.inputReader(UTF_8).lines().findFirst().orElse("");
        if (!answer.equals("ready"))
            throw new IllegalStateException("The rack lab cannot make a network namespace: " + answer);
    }

    long pid() {
        return holder.pid();
    }

    List<String> commandPrefix() {
        return List.of("nsenter", "--net=/proc/" + pid() + "/ns/net");
    }

    /** Gives lines of commands to {@code ip} or {@code tc} inside the namespace. */
    void batch(String tool, String commands) {
        List<String> command = new ArrayList<>(commandPrefix());
        command.addAll(List.of(tool, "-batch", "-"));
        Command.run(new ProcessBuilder(command), commands, Duration.ofMinutes(1))
                .orThrow();
    }

    /** The kernel's byte counters for each interface. */
    Map<String, Traffic.Link> counters() {
        try (Stream<String> lines = Files.lines(Path.of("/proc/" + pid() + "/net/dev"))) {
            return lines.skip(2)
                    .map(line -> line.strip().split("[: ]+", -1))
                    .collect(Collectors.toMap(
                            fields -> fields[0],
                            fields -> new Traffic.Link(Long.parseLong(fields[9]), Long.parseLong(fields[1]))));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        holder.destroyForcibly().onExit().join();
    }
}
