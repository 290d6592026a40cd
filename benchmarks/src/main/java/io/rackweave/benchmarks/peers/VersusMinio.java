package io.rackweave.benchmarks.peers;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.Poll;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.ToDoubleFunction;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Requests a second of both stores under warp, in alternating rounds. */
@CommandLine.Command(name = "versus-minio", showDefaultValues = true)
public final class VersusMinio implements Callable<Integer> {
    /** A warm-up is over when a run is no more than this much faster than the one before. */
    private static final double FLAT = 1.04;

    private static final double QUIET_CORES = 0.25;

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

    @Option(names = "--warm-ups", description = "the most runs, of three rounds' length, before a row")
    private int mostWarmUps = 10;

    @Option(names = "--peer-tls", description = "Rackweave's default, which plain MinIO has no match for")
    private boolean peerTls;

    private final Table table = new Table(
            "Work", "Store", "A second", "MiB/s", "Ratio", "p99, ms", "CPU ms each", "CPU s / GiB", "Resident MiB");

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new VersusMinio())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(arguments));
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        try (var arena = new Arena(minioBinary, ClusterSpec.racks(3, 3, 3).setting("peer-tls: " + peerTls))) {
            var warp = new Warp(
                    warpBinary,
                    arena.lab.cluster().secrets(),
                    arena.lab.cluster().scratch());
            for (Work work : rows) {
                compare(arena, warp, work);
            }
        } finally {
            table.print();
        }
        return 0;
    }

    private void compare(Arena arena, Warp warp, Work work) throws IOException, InterruptedException {
        Map<Store, List<Warp.Result>> results = new LinkedHashMap<>();
        for (Store store : arena.stores()) {
            if (work.readsStoredObjects()) {
                arena.load(store, work.objects, work.objectBytes);
            }
            if (work == Work.GET_64M_RACK_DOWN) {
                store.killRack("b");
            }
            // Only the JVM gets faster with use.
            warmUp(arena, warp, store, work, store.equals(arena.rackweave) ? mostWarmUps : 1);
            results.put(store, new ArrayList<>());
        }
        for (int round = 0; round < rounds; round++) {
            for (var entry : results.entrySet()) {
                awaitQuiet(arena);
                entry.getValue().add(measure(arena, warp, entry.getKey(), work, Duration.ofSeconds(seconds)));
            }
        }
        double peer = median(results.getOrDefault(arena.minio, List.of()), Warp.Result::perSecond);
        results.forEach((store, runs) -> report(work, store, runs, peer));
        for (Store store : arena.stores()) {
            store.startAll();
            arena.empty(store);
        }
    }

    private void warmUp(Arena arena, Warp warp, Store store, Work work, int mostRuns) {
        double before = 0;
        for (int run = 0; run < mostRuns; run++) {
            double rate = measure(arena, warp, store, work, Duration.ofSeconds(3L * seconds))
                    .perSecond();
            if (rate <= before * FLAT) {
                return;
            }
            before = rate;
        }
    }

    private static Warp.Result measure(Arena arena, Warp warp, Store store, Work work, Duration time) {
        boolean overwrites = work == Work.OVERWRITE_4K;
        long keysBefore = overwrites ? arena.count(store) : 0;
        Warp.Result result = warp.run(store, time, overwrites || !work.writes(), work.arguments());
        if (work.writes()) {
            long start = System.nanoTime();
            store.commit();
            double share =
                    (double) time.toNanos() / time.plus(Poll.since(start)).toNanos();
            result = new Warp.Result(
                    result.perSecond() * share, result.p99Millis(), result.cores(), result.residentMebibytes());
        }
        System.err.printf("%s, %s, %d s: %s%n", work, store.name(), time.toSeconds(), result);
        if (overwrites) {
            System.err.printf("  %d of its keys were new%n", arena.count(store) - keysBefore);
        } else if (work.writes() && work.objectBytes >= 1 << 20) {
            arena.empty(store);
        }
        return result;
    }

    /** So that neither store pays for what the other does in the background. */
    private static void awaitQuiet(Arena arena) throws InterruptedException {
        for (int second = 0; second < 60; second++) {
            try (var ours = new Usage(arena.rackweave);
                    var theirs = new Usage(arena.minio)) {
                Thread.sleep(Duration.ofSeconds(1));
                Duration all = Duration.ofSeconds(2);
                if (ours.cores(all, Duration.ZERO) + theirs.cores(all, Duration.ZERO) < QUIET_CORES) {
                    return;
                }
            }
        }
        System.err.println("The stores are still busy after a minute");
    }

    private void report(Work work, Store store, List<Warp.Result> runs, double peer) {
        double rate = median(runs, Warp.Result::perSecond);
        double cpuMillis = median(runs, Warp.Result::cpuMillisEach);
        boolean large = work.objectBytes >= 1 << 20;
        table.row(
                work,
                store.name(),
                large ? "" : Math.round(rate),
                large ? Math.round(rate * work.objectBytes / (1 << 20)) : "",
                rate / peer,
                Math.round(median(runs, Warp.Result::p99Millis)),
                "%.3f".formatted(cpuMillis),
                large ? cpuMillis / 1000 * (1 << 30) / work.objectBytes : "",
                Math.round(median(runs, Warp.Result::residentMebibytes)));
    }

    private static double median(List<Warp.Result> runs, ToDoubleFunction<Warp.Result> figure) {
        double[] sorted = runs.stream().mapToDouble(figure).sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }
}
