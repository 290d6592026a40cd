package io.rackweave.benchmarks.faults;

import io.rackweave.testing.Checkout;
import io.rackweave.testing.Command;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** Porcupine, behind the driver in {@code src/main/go/linearizable}. */
record Checker(Path program) {
    private static final Duration PATIENCE = Duration.ofMinutes(15);

    static Checker build() {
        Path program = Checkout.root().resolve("benchmarks/target/linearizable");
        var go = new ProcessBuilder("go", "build", "-buildvcs=false", "-o", program.toString(), ".")
                .directory(Checkout.root()
                        .resolve("benchmarks/src/main/go/linearizable")
                        .toFile());
        go.environment().put("GOTOOLCHAIN", "local");
        Command.run(go, "", PATIENCE).orThrow();
        return new Checker(program);
    }

    /** Closes the history. */
    void check(History history, Findings findings) throws IOException {
        history.close();
        List<String> lines = Command.run(
                        new ProcessBuilder(program.toString(), history.file().toString()), "", PATIENCE)
                .orThrow()
                .lines()
                .toList();
        if (!lines.getLast().startsWith("checked " + history.count() + " ")) {
            throw new IllegalStateException("Of " + history.count() + " operations, it " + lines.getLast());
        }
        for (String verdict : lines.subList(0, lines.size() - 1)) {
            findings.add(
                    verdict.startsWith("lost") ? Findings.Kind.LOST_WRITE : Findings.Kind.NOT_LINEARIZABLE, verdict);
        }
    }
}
