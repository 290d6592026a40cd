package io.rackweave.it.secure;

import io.rackweave.testing.Checkout;
import io.rackweave.testing.Command;
import io.rackweave.testing.Secrets;
import io.rackweave.transport.Prerequisites;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** An outside client with an empty home and environment, so that it knows of no server but the test's. */
record Program(List<String> command, Map<String, String> environment) {
    static final Path SOURCES = Checkout.root().resolve("integration-tests/clients");
    static final Path INSTALLED = awaitInstallation(Checkout.root().resolve("integration-tests/target/clients"));

    /** CI installs the clients while Maven runs, and holds a lock meanwhile. */
    private static Path awaitInstallation(Path directory) {
        Path lock = directory.resolve("lock");
        if (Files.exists(lock)) {
            Command.run(new ProcessBuilder("flock", lock.toString(), "true"), "", Duration.ofMinutes(10))
                    .orThrow();
        }
        return directory;
    }

    /** Skips the test if the program is missing, except in CI, where it then fails. */
    static Program of(Object executable, Path home) {
        String name = executable.toString();
        Prerequisites.programs(name);
        return new Program(
                List.of(name),
                Map.of(
                        "HOME",
                        home.toString(),
                        "PATH",
                        System.getenv("PATH"),
                        "LC_ALL",
                        "C.UTF-8",
                        "AWS_EC2_METADATA_DISABLED",
                        "true"));
    }

    Program with(String... arguments) {
        return new Program(Stream.concat(command.stream(), Stream.of(arguments)).toList(), environment);
    }

    Program set(String variable, Object value) {
        var more = new HashMap<>(environment);
        more.put(variable, value.toString());
        return new Program(command, more);
    }

    Program keys(Secrets secrets) {
        return set("AWS_ACCESS_KEY_ID", secrets.accessKey()).set("AWS_SECRET_ACCESS_KEY", secrets.secretKey());
    }

    /** It must succeed. Returns what it printed. */
    String run(Object... arguments) {
        var builder = new ProcessBuilder(
                with(Stream.of(arguments).map(Object::toString).toArray(String[]::new)).command);
        builder.environment().clear();
        builder.environment().putAll(environment);
        return Command.run(builder, "", Duration.ofMinutes(5)).orThrow();
    }
}
