package io.rackweave.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs outside programs, none of which outlives this JVM. */
public final class Command {
    /** How a program ended. {@code output} holds both its output streams. */
    public record Result(int exitCode, String output) {
        public String orThrow() {
            if (exitCode != 0) throw new IllegalStateException("Exit code " + exitCode + ": " + output);
            return output;
        }
    }

    private Command() {}

    public static boolean exists(String program) {
        return Pattern.compile(File.pathSeparator)
                .splitAsStream(System.getenv().getOrDefault("PATH", ""))
                .anyMatch(directory -> Files.isExecutable(Path.of(directory, program)));
    }

    /** Runs a short command that must succeed, and returns its output. */
    public static String run(String... command) {
        return run(new ProcessBuilder(command), "", Duration.ofMinutes(1)).orThrow();
    }

    public static Result run(ProcessBuilder builder, String input, Duration limit) {
        Process process = start(builder.redirectErrorStream(true));
        CompletableFuture<String> output = CompletableFuture.supplyAsync(
                () -> process.inputReader(UTF_8).lines().collect(Collectors.joining("\n")), Thread::startVirtualThread);
        try {
            try (OutputStream stdin = process.getOutputStream()) {
                stdin.write(input.getBytes(UTF_8));
            }
            return new Result(exitCode(process, limit), output.join());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            process.toHandle().destroyForcibly();
        }
    }

    /** Starts a program that the kernel kills when this JVM ends, even by {@code kill -9}, where setpriv exists. */
    public static Process start(ProcessBuilder builder) {
        if (exists("setpriv")) {
            builder.command(Stream.concat(Stream.of("setpriv", "--pdeathsig", "KILL"), builder.command().stream())
                    .toList());
        }
        CompletableFuture<Process> started = new CompletableFuture<>();
        // The signal comes when the starting thread ends, so that thread must live as long as the process.
        Thread.ofPlatform().daemon().name("process-parent").start(() -> {
            try {
                Process process = builder.start();
                started.complete(process);
                process.onExit().join();
            } catch (IOException | RuntimeException e) {
                started.completeExceptionally(e);
            }
        });
        return started.join();
    }

    public static int exitCode(Process process, Duration limit) {
        try {
            if (process.waitFor(limit)) return process.exitValue();
            throw new IllegalStateException(
                    process.info().command().orElse("A process") + " still runs after " + limit);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
