package io.rackweave.metadata.raft;

import static org.awaitility.Awaitility.await;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/** Holds up the threads that come to it until it is opened, as a hung disk would: an interrupt does not free them. */
final class Gate implements AutoCloseable {
    private final CompletableFuture<Boolean> opened = new CompletableFuture<>();
    private final List<Thread> arrivals = new CopyOnWriteArrayList<>();

    void pass() {
        arrivals.add(Thread.currentThread());
        opened.join();
    }

    void awaitArrival() {
        await().atMost(TestCluster.PATIENCE).until(() -> !arrivals.isEmpty());
    }

    List<Thread> waitingThreads() {
        return arrivals;
    }

    void open() {
        opened.complete(true);
    }

    @Override
    public void close() {
        open();
    }
}
