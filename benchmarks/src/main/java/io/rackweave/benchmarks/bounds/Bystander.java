package io.rackweave.benchmarks.bounds;

import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.Poll;
import io.rackweave.testing.ProcessCluster;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** Another client, which PUTs 1 KiB into its own bucket through each node in turn, and never tries again. */
final class Bystander implements AutoCloseable {
    private static final String BUCKET = "/bystander";
    private static final Duration PAUSE = Duration.ofMillis(50);

    /** It overwrites a few keys, so its share of the catalog stays the same. */
    private static final int KEYS = 12;

    private static final int WARM_UP_PUTS = 60;

    private final List<LeanS3> clients;
    private final Thread thread;
    private volatile boolean running = true;
    private int puts;
    private int failures;
    private Duration longest = Duration.ZERO;

    /** The first PUTs load the nodes' code, and are made before this returns and not counted. */
    Bystander(ProcessCluster cluster) throws IOException {
        clients = cluster.nodes().stream()
                .map(node -> node.leanS3(SmallHeaps.TIMEOUT))
                .toList();
        LeanRequest.of("PUT", BUCKET).require(clients.getFirst());
        for (int number = 0; number < WARM_UP_PUTS; number++) put(number);
        thread = Thread.ofPlatform().daemon().start(this::run);
    }

    private void run() {
        while (running) {
            long start = System.nanoTime();
            try {
                put(puts++);
            } catch (IOException e) {
                if (failures++ == 0) System.out.println("The other client's first failure: " + e.getMessage());
            }
            longest = Collections.max(List.of(longest, Poll.since(start)));
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }

    private void put(int number) throws IOException {
        LeanRequest.put(BUCKET + "/" + number % KEYS, new byte[1024]).require(clients.get(number % clients.size()));
    }

    /** Once it is closed. */
    void report(Scorecard card) {
        card.check("Another client's PUTs that failed", failures + " of " + puts, "0", failures == 0 && puts > 0);
        card.atMost("Its longest wait", longest, Duration.ofSeconds(1));
    }

    @Override
    public void close() throws IOException, InterruptedException {
        running = false;
        thread.join();
        for (LeanS3 client : clients) client.close();
    }
}
