package io.rackweave.benchmarks.power;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.testing.Checkout;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.Command;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * {@code removed-syncs [NAME]}: shows that {@link PowerCuts} can fail. A preloaded library turns the syncs of one kind
 * of file into nothing, whichever code makes them, and the run must then find a loss. It needs {@code gcc}.
 */
public final class RemovedSyncs {
    private static final int MOST_CUTS = 40;
    private static final int MOST_CHARACTERS = 160;

    /** @param which of a file's syncs are dropped: {@code all}, the {@code first}, or the {@code later} ones */
    private record Removal(String name, String files, String which) {}

    private static final List<Removal> REMOVALS = List.of(
            new Removal("chunk-seal", "*.chunk", "first"),
            new Removal("chunk-apply", "*.chunk", "later"),
            new Removal("chunk-index", "*/chunks/index/*.log", "all"),
            new Removal("append-log", "*.cq4", "later"),
            new Removal("raft-log", "*/log_inprogress_*", "all"),
            new Removal("checkpoint", "*/catalog/*.sst", "all"));

    private RemovedSyncs() {}

    public static void main(String[] arguments) throws IOException {
        List<Removal> chosen = REMOVALS.stream()
                .filter(removal -> arguments.length == 0 || removal.name().equals(arguments[0]))
                .toList();
        if (chosen.isEmpty()) {
            throw new IllegalArgumentException(
                    "Name one of " + REMOVALS.stream().map(Removal::name).toList());
        }
        Path library = Files.createTempFile("drop-syncs", ".so");
        var table = new Table("Sync removed", "Caught");
        boolean allCaught = true;
        try {
            String source = Checkout.root()
                    .resolve("benchmarks/src/main/c/drop_syncs.c")
                    .toString();
            Command.run("gcc", "-shared", "-fPIC", "-O2", "-o", library.toString(), source);
            for (Removal removal : chosen) {
                Optional<String> loss = lossWithout(removal, library);
                table.row(removal.name(), loss.orElse("NO"));
                allCaught &= loss.isPresent();
            }
        } finally {
            Files.delete(library);
        }
        table.print();
        System.exit(allCaught ? 0 : 1);
    }

    private static Optional<String> lossWithout(Removal removal, Path library) {
        var flags = new ArrayList<>(ClusterSpec.LIGHT_JVM);
        flags.add("-Drackweave.root=" + Checkout.root());
        List<String> command = Checkout.java(flags, PowerCuts.class.getName());
        command.addAll(List.of(Integer.toString(MOST_CUTS), "1"));
        var run = new ProcessBuilder(command);
        run.environment()
                .putAll(Map.of(
                        "LD_PRELOAD", library.toString(),
                        "DROP_SYNCS_OF", removal.files(),
                        "DROP_SYNCS", removal.which()));
        return Command.run(run, "", Duration.ofMinutes(30))
                .output()
                .lines()
                .filter(line -> line.startsWith(PowerCuts.LOSS))
                .map(line -> line.substring(PowerCuts.LOSS.length(), Math.min(line.length(), MOST_CHARACTERS)))
                .findFirst();
    }
}
