package io.rackweave.benchmarks.basics;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.testing.Checkout;
import io.rackweave.testing.Command;
import io.rackweave.testing.DevProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** The time from {@code ./rackweave dev} in a built checkout until it is ready, and from SIGTERM until it has gone. */
public final class DevStartup {
    private static final int ROUNDS = 3;

    private DevStartup() {}

    public static void main(String[] arguments) throws IOException {
        String launcher = Checkout.root().resolve("rackweave").toString();
        Command.run(new ProcessBuilder(launcher, "--help"), "", Duration.ofMinutes(10))
                .orThrow();
        Table table = new Table("Data directory", "Ready after", "Stopped after");
        for (int round = 0; round < ROUNDS; round++) {
            Path directory = Files.createTempDirectory(Checkout.root().resolve("server/target"), "dev");
            try {
                for (String state : List.of("new", "existing")) {
                    long start = System.nanoTime();
                    try (DevProcess dev = new DevProcess(List.of(launcher), directory)) {
                        dev.awaitReady();
                        Duration ready = Poll.since(start);
                        start = System.nanoTime();
                        dev.terminate();
                        table.row(state, ready, Poll.since(start));
                    }
                }
            } finally {
                Trees.delete(directory);
            }
        }
        table.print();
    }
}
