package io.rackweave.benchmarks.peers;

import io.rackweave.testing.Poll;
import java.io.IOException;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;

/** Runs one kind of work on one store: to warm it up, or to measure it. */
record Trials(Arena arena, Warp warp, int rounds, Duration round, int mostWarmUps) {
    /** The rate alone is too noisy to say when it has stopped climbing, but the compilers' own time says so. */
    private static final double WARM_COMPILER_CORES = 0.15;

    private static final double QUIET_CORES = 0.3;
    private static final int MOST_SECONDS_UNTIL_QUIET = 20;

    void warmUp(Store store, Work work) throws IOException {
        for (int run = 0; run < mostWarmUps; run++) {
            Duration compiledBefore = Usage.compileTime(store);
            long start = System.nanoTime();
            run(store, work);
            double cores =
                    (double) Usage.compileTime(store).minus(compiledBefore).toNanos()
                            / Poll.since(start).toNanos();
            System.err.printf("  the compilers used %.2f cores%n", cores);
            if (cores < WARM_COMPILER_CORES) {
                return;
            }
        }
    }

    Result measure(Store store, Work work) throws InterruptedException {
        awaitQuiet();
        return run(store, work);
    }

    Result median(Store store, Work work) throws InterruptedException {
        List<Result> runs = new ArrayList<>();
        while (runs.size() < rounds) {
            runs.add(measure(store, work));
        }
        return Result.median(runs);
    }

    Result run(Store store, Work work) {
        Result result = warp.run(store, round, work);
        if (work.isLogged()) {
            long start = System.nanoTime();
            try (var usage = new Usage(store)) {
                store.commit();
                result = result.plus(round, Poll.since(start), usage.cpuSoFar());
            }
        }
        System.err.printf("%tT %s, %s: %s%n", LocalTime.now(ZoneOffset.UTC), work, store.name(), result);
        if (work == Work.OVERWRITE_4K) {
            System.err.printf("  the bucket has %d keys%n", arena.count(store, work.bucket()));
        }
        if (work.writes() && !work.isLogged()) {
            arena.empty(store, work.bucket());
        }
        return result;
    }

    /** So that neither store pays for what the other does in the background. */
    private void awaitQuiet() throws InterruptedException {
        for (int second = 0; second < MOST_SECONDS_UNTIL_QUIET; second++) {
            try (var ours = new Usage(arena.rackweave);
                    var theirs = new Usage(arena.minio)) {
                Thread.sleep(Duration.ofSeconds(1));
                if (ours.cpuSoFar().plus(theirs.cpuSoFar()).toMillis() < 1000 * QUIET_CORES) {
                    return;
                }
            }
        }
        System.err.println("The stores are still busy");
    }
}
