package io.rackweave.benchmarks.soak;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.soak.Habits.Habit;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.LongAdder;

/** Clients that each keep one connection to a node, and open the next when a visit ends. */
final class Crowd implements AutoCloseable {
    /** Clients arrive evenly over this time. */
    static final Duration ARRIVAL = Duration.ofSeconds(30);

    private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(5);

    private record Tally(Habit habit, LongAdder served, LongAdder failed) {}

    private final URI endpoint;
    private final List<Tally> tallies;
    private final Map<String, Integer> failures = new ConcurrentHashMap<>();
    private final ExecutorService clients = Executors.newVirtualThreadPerTaskExecutor();

    Crowd(URI endpoint, List<Habit> habits) {
        this.endpoint = endpoint;
        tallies = habits.stream()
                .map(habit -> new Tally(habit, new LongAdder(), new LongAdder()))
                .toList();
        var random = new Random(1);
        int count = 0;
        for (Tally tally : tallies) {
            for (int i = 0; i < tally.habit().clients(); i++) {
                String key = "client-" + count++;
                Duration delay = Duration.ofMillis(random.nextLong(ARRIVAL.toMillis()));
                clients.execute(() -> keepVisiting(tally, key, delay));
            }
        }
    }

    private void keepVisiting(Tally tally, String key, Duration delay) {
        try {
            Thread.sleep(delay);
            for (int round = 0; !clients.isShutdown(); round++) {
                try (var line = new Line(endpoint)) {
                    tally.habit().visit().pay(line, key, round);
                    if (!clients.isShutdown()) tally.served().increment();
                } catch (IOException | RuntimeException e) {
                    if (clients.isShutdown()) return;
                    tally.failed().increment();
                    failures.merge(tally.habit().name() + ": " + e, 1, Integer::sum);
                    Thread.sleep(PAUSE_AFTER_FAILURE);
                }
            }
        } catch (InterruptedException _) {
            // The crowd is leaving.
        }
    }

    /** What went wrong, and how often. */
    Map<String, Integer> failures() {
        return Map.copyOf(failures);
    }

    Table table() {
        var table = new Table("Client", "Connections", "Visits as they should be", "Failed");
        tallies.forEach(
                tally -> table.row(tally.habit().name(), tally.habit().clients(), tally.served(), tally.failed()));
        return table;
    }

    /** An interrupt closes the socket that a virtual thread waits on. */
    @Override
    public void close() {
        clients.shutdownNow();
        clients.close();
    }
}
