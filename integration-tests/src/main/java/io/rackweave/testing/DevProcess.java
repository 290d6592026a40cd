package io.rackweave.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A running {@code rackweave dev}, known only by what it prints. */
public final class DevProcess implements AutoCloseable {
    private final Process process;
    private final Path log;
    private final int port;

    /** {@code program} is the launcher or its equivalent. The data and the log go under {@code directory}. */
    public DevProcess(List<String> program, Path directory) throws IOException {
        port = new Loopback().freePorts();
        log = Files.createDirectories(directory).resolve("dev.log");
        List<String> command = new ArrayList<>(program);
        command.addAll(List.of("dev", "--data", directory.resolve("data").toString(), "--port", String.valueOf(port)));
        ProcessBuilder builder =
                new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile());
        builder.environment().keySet().removeIf(name -> name.startsWith("RACKWEAVE_"));
        process = Command.start(builder);
    }

    /** Waits until the first node is ready and the keys are printed. */
    public void awaitReady() {
        try (HttpClient http =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build()) {
            AdminClient admin = new AdminClient(http, URI.create("http://127.0.0.1:" + (port + 1)), "");
            Poll.until("dev mode is ready", Duration.ofMinutes(3), () -> {
                if (!process.isAlive()) throw new IllegalStateException("Dev mode exited: " + output());
                return output().contains("AWS_SECRET_ACCESS_KEY=") && admin.isReady();
            });
        }
    }

    public URI endpoint() {
        return URI.create("http://127.0.0.1:" + port);
    }

    /** The S3 keys from the printed {@code export} lines. */
    public Secrets keys() {
        return new Secrets(exported("AWS_ACCESS_KEY_ID"), exported("AWS_SECRET_ACCESS_KEY"), "", "");
    }

    public String output() {
        try {
            return new String(Files.readAllBytes(log), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** SIGTERM. Returns the exit code. */
    public int terminate() {
        process.destroy();
        return Command.exitCode(process, Duration.ofMinutes(1));
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private String exported(String name) {
        Matcher matcher =
                Pattern.compile("export .*" + name + "=['\"]?([^\\s'\"]+)").matcher(output());
        if (!matcher.find()) throw new IllegalStateException("No export line for " + name + " in: " + output());
        return matcher.group(1);
    }
}
