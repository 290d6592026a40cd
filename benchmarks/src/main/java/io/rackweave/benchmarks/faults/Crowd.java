package io.rackweave.benchmarks.faults;

import io.rackweave.testing.LeanRequest;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** A burst of overload: many clients that PUT through one node without a pause, not even after SlowDown. */
final class Crowd {
    private static final int CLIENTS = 300;
    private static final int BODY_BYTES = 4096;

    private final List<Thread> threads;
    private volatile boolean running = true;

    /** Starts them. Their errors are judged like any client's. */
    Crowd(NodeProcess node, Ledger ledger) {
        threads = IntStream.range(0, CLIENTS)
                .mapToObj(client -> Thread.startVirtualThread(() -> run(client, node, ledger)))
                .toList();
    }

    private void run(int client, NodeProcess node, Ledger ledger) {
        LeanRequest put = LeanRequest.put("/" + Groups.CROWD_BUCKET + "/" + client, new byte[BODY_BYTES]);
        try (LeanS3 s3 = node.leanS3(Availability.PATIENCE)) {
            var session = new Session(client, node.id(), request -> request.send(s3), ledger);
            while (running) {
                session.record(() -> {
                    session.send(put);
                    return List.of();
                });
            }
        } catch (IOException | RuntimeException e) {
            ledger.findings().add(Findings.Kind.NOT_TESTED, "a client of the crowd at " + node + " ended with " + e);
        }
    }

    /** Waits for the requests that are under way. */
    void disperse() {
        running = false;
        Poll.until(
                "the crowd has left",
                Availability.PATIENCE.multipliedBy(3),
                () -> threads.stream().noneMatch(Thread::isAlive));
    }
}
