package io.rackweave.benchmarks.faults;

import io.rackweave.config.NodeId;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Keeps a few clients busy on each node, at a shared pace that leaves the processor room for restarts and repair. */
final class Clients {
    private static final int ON_EACH_NODE = 3;
    private static final Duration AFTER_AN_ERROR = Duration.ofMillis(200);

    /** Operations start in bursts this far apart, so that they really race. */
    private static final long BURST_NANOS = Duration.ofMillis(25).toNanos();

    private static final long MOST_BACKLOG_NANOS = Duration.ofSeconds(2).toNanos();

    private final Ledger ledger;

    private final SplittableRandom random;
    private final long nanosApart;
    private final Map<NodeId, List<Thread>> threads = new ConcurrentHashMap<>();
    private final Set<NodeId> served = ConcurrentHashMap.newKeySet();
    private long nextTurn = System.nanoTime();
    private int count;

    Clients(Ledger ledger, SplittableRandom random, int operationsPerSecond) {
        this.ledger = ledger;

        this.random = random;
        this.nanosApart = Duration.ofSeconds(1).toNanos() / operationsPerSecond;
    }

    /** The caller closes the connection. */
    synchronized Client of(NodeProcess node, LeanS3 s3) {
        return new Client(new Session(count++, node.id(), request -> request.send(s3), ledger), random.split());
    }

    void startOn(NodeProcess node) {
        served.add(node.id());
        threads.put(
                node.id(),
                Stream.generate(() -> Thread.startVirtualThread(() -> run(node)))
                        .limit(ON_EACH_NODE)
                        .toList());
    }

    private void run(NodeProcess node) {
        try (LeanS3 s3 = node.leanS3(Availability.PATIENCE)) {
            Client client = of(node, s3);
            while (served.contains(node.id())) {
                Thread.sleep(Duration.ofNanos(nextTurn() - System.nanoTime()));
                if (!client.act()) Thread.sleep(AFTER_AN_ERROR);
            }
        } catch (IOException | InterruptedException | RuntimeException e) {
            ledger.findings().add(Findings.Kind.NOT_TESTED, "a client of " + node + " ended with " + e);
        }
    }

    private synchronized long nextTurn() {
        nextTurn = Math.max(nextTurn, System.nanoTime() - MOST_BACKLOG_NANOS) + nanosApart;
        return nextTurn - Math.floorMod(nextTurn, BURST_NANOS);
    }

    /** Waits for the operations that are under way. */
    void stopOn(Collection<NodeId> nodes) throws InterruptedException {
        served.removeAll(nodes);
        for (NodeId node : nodes) {
            for (Thread thread : threads.getOrDefault(node, List.of())) thread.join();
        }
    }
}
