package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.Checkout;
import io.rackweave.testing.Command;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;
import org.junit.platform.launcher.listeners.TestExecutionSummary;

/**
 * Shows that the tests can fail. It compiles a copy of one source file without one of its checks, and runs a test in a
 * JVM that has that class first on its path. It takes minutes, so its name keeps it out of {@code mvn verify}.
 */
class RemovedChecks {
    private static final String MODEL = "io.rackweave.it.model.ModelTest";
    private static final String CRASHES = "io.rackweave.it.cau.CrashSimulationTest";
    private static final String CAUGHT = "CAUGHT: ";
    private static final Duration PATIENCE = Duration.ofMinutes(15);

    enum Check {
        /** A holder serves a chunk at whichever epoch it has. */
        EPOCH_OF_A_READ(
                "chunkstore/src/main/java/io/rackweave/chunkstore/ChunkStore.java",
                "if (stored.is(ref)) {",
                "if (true) {",
                CRASHES),
        /** A block that is read from a disk is passed on unchecked. */
        CHECKSUM_OF_A_BLOCK(
                "chunkstore/src/main/java/io/rackweave/chunkstore/OpenChunk.java",
                "checksum.ofBlock(block, view) != table.getInt(block * Integer.BYTES)",
                "false",
                MODEL);

        final String file;
        final String text;
        final String replacement;
        final String test;

        Check(String file, String text, String replacement, String test) {
            this.file = file;
            this.text = text;
            this.replacement = replacement;
            this.test = test;
        }
    }

    @ParameterizedTest
    @EnumSource
    void aTestFailsWithoutTheCheck(Check check, @TempDir Path directory) throws IOException {
        String source = Files.readString(Checkout.root().resolve(check.file));
        assertThat(source).containsOnlyOnce(check.text);

        // The same steps with the check in place, so that nothing else can be the cause.
        assertThat(failures(check, source, directory.resolve("with"))).isEmpty();
        List<String> failures =
                failures(check, source.replace(check.text, check.replacement), directory.resolve("without"));

        assertThat(failures).isNotEmpty();
        failures.forEach(failure -> System.out.println("Without " + check + ", " + check.test + " says " + failure));
    }

    private static List<String> failures(Check check, String source, Path classes) throws IOException {
        Path copy = Files.writeString(
                Files.createDirectories(classes).resolve(Path.of(check.file).getFileName()), source);
        String classPath = System.getProperty("java.class.path");
        int compiled = ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", classPath, "-d", classes.toString(), copy.toString());
        assertThat(compiled).as("the compiler's exit code").isZero();

        List<String> command = Checkout.java(
                List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Drackweave.root=" + Checkout.root()),
                RemovedChecks.class.getName());
        command.set(command.indexOf(classPath), classes + File.pathSeparator + classPath);
        command.add(check.test);
        return Command.run(new ProcessBuilder(command), "", PATIENCE)
                .orThrow()
                .lines()
                .filter(line -> line.startsWith(CAUGHT))
                .map(line -> line.substring(CAUGHT.length()))
                .toList();
    }

    /** Runs a test class, and prints a line for each failure. */
    public static void main(String[] arguments) {
        var listener = new SummaryGeneratingListener();
        LauncherFactory.create()
                .execute(
                        LauncherDiscoveryRequestBuilder.request()
                                .selectors(DiscoverySelectors.selectClass(arguments[0]))
                                .build(),
                        listener);
        TestExecutionSummary summary = listener.getSummary();
        for (TestExecutionSummary.Failure failure : summary.getFailures()) {
            Throwable thrown = failure.getException();
            System.out.println(CAUGHT + (thrown.getMessage() + ": " + thrown.getCause()).replaceAll("\\s+", " "));
        }
        System.exit(summary.getTestsStartedCount() > 0 ? 0 : 1);
    }
}
