package io.rackweave.benchmarks.peers;

import io.rackweave.benchmarks.lab.LabNetwork;
import io.rackweave.benchmarks.lab.Table;
import io.rackweave.testing.ClusterSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Requests a second of both stores under warp, in alternating rounds. */
@CommandLine.Command(name = "versus-minio", showDefaultValues = true)
public final class VersusMinio implements Callable<Integer> {
    private interface Part {
        void run() throws IOException, InterruptedException;
    }

    @Parameters(index = "0", description = "MinIO's binary")
    private Path minioBinary = Path.of("");

    @Parameters(index = "1", description = "warp's binary")
    private Path warpBinary = Path.of("");

    @Parameters(index = "2..*", description = "${COMPLETION-CANDIDATES}; all if none is named")
    private List<Work> rows = List.of(Work.values());

    @Option(names = "--rounds")
    private int rounds = 3;

    @Option(names = "--seconds", description = "of a round")
    private int seconds = 12;

    @Option(names = "--warm-ups", description = "the most rounds before a row")
    private int mostWarmUps = 40;

    @Option(names = "--peer-tls", description = "Rackweave's default, which plain MinIO has no match for")
    private boolean peerTls;

    @Option(names = "--alone", description = "also Rackweave when idle, with more objects, and during a recovery")
    private boolean alsoAlone;

    private final Table table = new Table(
            "Work", "Store", "A second", "MiB/s", "Ratio", "p99, ms", "CPU ms each", "CPU s / GiB", "Resident MiB");

    private boolean failed;

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new VersusMinio())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(arguments));
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        var spec = ClusterSpec.racks(3, 3, 3).setting("peer-tls: " + peerTls);
        try (var arena = new Arena(minioBinary, spec, LabNetwork::openWindows)) {
            var cluster = arena.lab.cluster();
            var warp = new Warp(warpBinary, cluster.secrets(), cluster.scratch());
            var trials = new Trials(arena, warp, rounds, Duration.ofSeconds(seconds), mostWarmUps);
            var alone = new Alone(trials);
            if (alsoAlone) {
                attempt(() -> alone.idle("when new"), alone.table);
                attempt(alone::growth, alone.table);
            }
            for (Work work : rows) {
                if (work != Work.GET_64M_RACK_DOWN) attempt(() -> compare(trials, work), table);
            }
            if (alsoAlone) {
                attempt(() -> alone.idle("after the rows"), alone.table);
                attempt(alone::duringRecovery, alone.table);
            }
            // Last, since the nodes that it kills come back cold.
            if (rows.contains(Work.GET_64M_RACK_DOWN)) attempt(() -> compare(trials, Work.GET_64M_RACK_DOWN), table);
        }
        return failed ? 1 : 0;
    }

    /** The warm-up is too long to lose for one row. */
    private void attempt(Part part, Table results) throws InterruptedException {
        try {
            part.run();
            results.print();
        } catch (IOException | RuntimeException e) {
            System.out.println("FAILED: " + e);
            failed = true;
        }
    }

    private void compare(Trials trials, Work work) throws IOException, InterruptedException {
        Arena arena = trials.arena();
        Map<Store, List<Result>> results = new LinkedHashMap<>();
        for (Store store : arena.stores()) {
            if (work.readsStoredObjects()) {
                arena.load(store, work);
            }
            if (work == Work.GET_64M_RACK_DOWN) {
                store.killRack("b");
            }
            if (!work.isSlowToPrepare()) {
                trials.warmUp(store, work);
            }
            results.put(store, new ArrayList<>());
        }
        for (int round = 0; round < (work.isSlowToPrepare() ? 1 : rounds); round++) {
            for (var entry : results.entrySet()) {
                entry.getValue().add(trials.measure(entry.getKey(), work));
            }
        }
        double peer =
                Result.median(results.getOrDefault(arena.minio, List.of())).perSecond();
        results.forEach((store, runs) -> report(work, store, Result.median(runs), peer));
        arena.stores().forEach(Store::startAll);
    }

    private void report(Work work, Store store, Result result, double peer) {
        double rate = result.perSecond();
        boolean large = work.objectBytes >= 1 << 20;
        table.row(
                work,
                store.name(),
                large ? "" : Math.round(rate),
                large ? Math.round(rate * work.objectBytes / (1 << 20)) : "",
                rate / peer,
                Math.round(result.p99Millis()),
                "%.3f".formatted(result.cpuMillisEach()),
                large ? result.cpuMillisEach() / 1000 * (1 << 30) / work.objectBytes : "",
                Math.round(result.residentMebibytes()));
    }
}
