package io.rackweave.transport;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Skips a test for which this machine lacks something, except in CI, where the test goes on and fails. */
public final class Prerequisites {
    private Prerequisites() {}

    public static void require(boolean present, Object what) {
        assumeTrue(
                present || System.getenv("CI") != null,
                "This test needs " + what + "; .ci/run installs what tests need");
    }

    /** Each is a name on the PATH, or an absolute path. */
    public static void programs(String... programs) {
        for (String program : programs) {
            require(
                    Stream.of(System.getenv("PATH").split(":"))
                            .anyMatch(directory ->
                                    Files.isExecutable(Path.of(directory).resolve(program))),
                    program);
        }
    }
}
