package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.AwsCli;
import io.rackweave.testing.Checkout;
import io.rackweave.testing.Command;
import io.rackweave.testing.DevProcess;
import io.rackweave.testing.Secrets;
import io.rackweave.testing.Trees;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code ./rackweave} in a checkout that is already built, at a path with a space in it. */
class LauncherTest {
    @TempDir
    Path directory;

    private String launcher;

    /** A real build would replace the jars that this test runs from, so the copy points at them instead. */
    @BeforeEach
    void copyCheckout() throws IOException {
        Path checkout = directory.resolve("my checkout");
        for (String file : List.of(
                "rackweave",
                "jvm.options",
                "scripts/jdk.sh",
                "scripts/launch.sh",
                "pom.xml",
                "server/pom.xml",
                "server/src/main")) {
            Files.createDirectories(checkout.resolve(file).getParent());
            Files.copy(Checkout.root().resolve(file), checkout.resolve(file), StandardCopyOption.COPY_ATTRIBUTES);
        }
        Manifest manifest = new Manifest();
        manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
        manifest.getMainAttributes()
                .put(
                        Attributes.Name.CLASS_PATH,
                        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                                .filter(entry -> !entry.isEmpty())
                                .map(entry -> Path.of(entry).toUri().toString())
                                .collect(Collectors.joining(" ")));
        Path lib = Files.createDirectories(checkout.resolve("target/launcher"));
        new JarOutputStream(Files.newOutputStream(lib.resolve("server.jar")), manifest).close();
        Files.createFile(lib.resolve("built"));
        launcher = checkout.resolve("rackweave").toString();
    }

    private List<String> withFlags(String flags) {
        return List.of("env", "JAVA_HOME=" + Checkout.jdk(), "RACKWEAVE_JAVA_OPTS=" + flags, launcher);
    }

    private Command.Result run(String flags, String... arguments) {
        return Command.run(
                new ProcessBuilder(Stream.concat(withFlags(flags).stream(), Stream.of(arguments))
                        .toList()),
                "",
                Duration.ofMinutes(1));
    }

    @Test
    void helpSucceedsAndJavaOptionsWinOverTheDefaults() {
        assertThat(run("-Xmx256m -XX:+UseG1GC -XX:+PrintCommandLineFlags", "--help")
                        .orThrow())
                .contains("Usage: rackweave", "dev", "node", "-XX:MaxHeapSize=268435456", "-XX:+UseG1GC")
                .doesNotContain("WARNING");
    }

    @Test
    void aWrongCommandLineFailsWithItsUsage() {
        Command.Result result = run("", "node", "--id", "a1");
        assertThat(result.exitCode()).isEqualTo(2);
        assertThat(result.output()).contains("--config").doesNotContain("\tat ");
    }

    @Test
    void devServesTheAwsCliAndKeepsItsKeysAndDataOverARestart() throws IOException {
        List<String> program = withFlags("-XX:TieredStopAtLevel=1");
        Path tree = Checkout.jdk().resolve("include");
        Secrets keys;
        try (DevProcess dev = new DevProcess(program, directory)) {
            dev.awaitReady();
            keys = dev.keys();
            assertThat(dev.output()).contains("export AWS_ENDPOINT_URL=" + dev.endpoint(), "RS(6,3)");
            AwsCli aws = OutsideTools.awsCli(dev.endpoint(), keys);
            aws.run("s3", "mb", "s3://dev").orThrow();
            aws.sync(tree.toString(), "s3://dev");
            // The signal reaches the JVM only if the launcher has become it.
            assertThat(dev.terminate()).isZero();
            assertThat(dev.output()).doesNotContain("ERROR", "\tat ");
        }
        Path secrets = directory.resolve("data/secrets");
        assertThat(Trees.files(secrets))
                .hasSize(4)
                .allSatisfy(file -> assertThat(Files.getPosixFilePermissions(secrets.resolve(file)))
                        .isEqualTo(PosixFilePermissions.fromString("rw-------")));

        try (DevProcess dev = new DevProcess(program, directory)) {
            dev.awaitReady();
            assertThat(dev.keys()).isEqualTo(keys);
            OutsideTools.awsCli(dev.endpoint(), keys)
                    .sync("s3://dev", directory.resolve("back").toString());
            Trees.requireSame(tree, directory.resolve("back"));
        }
    }
}
