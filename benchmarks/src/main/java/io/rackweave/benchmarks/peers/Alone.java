package io.rackweave.benchmarks.peers;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.NodeId;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Trees;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** The measures that compare Rackweave with itself: idle, with more objects, and during a recovery. */
final class Alone {
    private static final Duration IDLE = Duration.ofSeconds(15);
    private static final NodeId REBUILT = new NodeId("a1");

    private final Trials trials;
    private final Arena arena;
    private final Store store;
    final Table table = new Table("Rackweave alone", "Figure");

    Alone(Trials trials) {
        this.trials = trials;
        arena = trials.arena();
        store = arena.rackweave;
    }

    void idle(String when) throws InterruptedException {
        Thread.sleep(IDLE);
        try (var usage = new Usage(store)) {
            Thread.sleep(IDLE);
            double percent = 100.0
                    * usage.cpuSoFar().toNanos()
                    / IDLE.toNanos()
                    / store.processes().size();
            table.row("Idle " + when + ": % of a core, mean of the nodes", percent);
            table.row("Idle " + when + ": resident MiB of the largest", usage.residentMebibytes());
        }
    }

    /** It comes first, since a process keeps the memory that an earlier row made it take. */
    void growth() throws IOException, InterruptedException {
        Work writes = Work.OVERWRITE_4K;
        Work reads = Work.GET_4K;
        arena.load(store, reads);
        trials.warmUp(store, writes);
        trials.warmUp(store, reads);
        Result writesBefore = trials.median(store, writes);
        Result readsBefore = trials.median(store, reads);
        long few = objects();
        while (objects() < 10 * few) {
            trials.warp().run(store, trials.round().multipliedBy(3), Work.PUT_4K);
        }
        store.commit();
        Result writesAfter = trials.median(store, writes);
        Result readsAfter = trials.median(store, reads);
        String change = "From %,d to %,d objects: ".formatted(few, objects());
        table.row(change + "time of an overwrite, times", writesBefore.perSecond() / writesAfter.perSecond());
        table.row(change + "time of a GET, times", readsBefore.perSecond() / readsAfter.perSecond());
        table.row(change + "resident memory, times", readsAfter.residentMebibytes() / readsBefore.residentMebibytes());
    }

    private long objects() {
        return Stream.of(Work.PUT_4K, Work.OVERWRITE_4K, Work.GET_4K)
                .mapToLong(work -> arena.count(store, work.bucket()))
                .sum();
    }

    /** The node loses its chunk files but keeps running, so that the figure is not that of a cold JVM. */
    void duringRecovery() throws IOException, InterruptedException {
        Work reads = Work.GET_1M;
        arena.load(store, reads);
        List<Result> healthy = new ArrayList<>();
        List<Result> recovering = new ArrayList<>();
        // A round must hold several spells of work and rest.
        var longer =
                new Trials(arena, trials.warp(), trials.rounds(), trials.round().multipliedBy(3), trials.mostWarmUps());
        trials.warmUp(store, reads);
        loseAndRecover();
        Duration undisturbed = loseAndRecover();
        List<Duration> disturbed = new ArrayList<>();
        while (healthy.size() < trials.rounds()) {
            healthy.add(trials.measure(store, reads));
            var reading = CompletableFuture.supplyAsync(() -> longer.run(store, reads), Thread::startVirtualThread);
            while (!reading.isDone()) {
                disturbed.add(loseAndRecover());
            }
            recovering.add(Futures.await(reading));
        }
        table.row(
                "GETs of 1 MiB during a recovery, share of healthy",
                Result.median(recovering).perSecond() / Result.median(healthy).perSecond());
        table.row("Seconds of a recovery without clients", undisturbed.toMillis() / 1e3);
        table.row(
                "Seconds of the longest among those GETs",
                Collections.max(disturbed).toMillis() / 1e3);
    }

    private Duration loseAndRecover() throws IOException {
        deleteChunks(arena.lab.cluster().node(REBUILT));
        Duration time = store.recover(REBUILT);
        System.err.println("  recovered in " + time);
        return time;
    }

    private static void deleteChunks(NodeProcess node) throws IOException {
        Path data = node.config().data().getFirst().resolve("chunks/data");
        for (Path file : Trees.files(data)) {
            Files.deleteIfExists(data.resolve(file));
        }
    }
}
