package io.rackweave.metadata.raft;

import static org.awaitility.Awaitility.await;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** Holds up the threads that come to it until it is opened, as a hung disk would: an interrupt does not free them. */
final class Gate implements AutoCloseable {
    private final CompletableFuture<Boolean> opened = new CompletableFuture<>();
    private final AtomicInteger arrivals = new AtomicInteger();

    void pass() {
        arrivals.incrementAndGet();
        opened.join();
    }

    void awaitArrival() {
        await().atMost(TestCluster.PATIENCE).until(() -> arrivals.get() > 0);
    }

    void open() {
        opened.complete(true);
    }

    @Override
    public void close() {
        open();
    }
}
