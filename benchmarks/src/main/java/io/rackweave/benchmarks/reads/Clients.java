package io.rackweave.benchmarks.reads;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;

/** Threads that each repeat a request until they are closed. */
final class Clients implements AutoCloseable {
    private final List<Thread> threads = new ArrayList<>();
    private final AtomicInteger failures = new AtomicInteger();
    private volatile boolean stopping;

    /** The request is told how many came before it on its thread. */
    void start(IntConsumer request) {
        threads.add(Thread.ofPlatform().start(() -> {
            for (int count = 0; !stopping; count++) {
                try {
                    request.accept(count);
                } catch (RuntimeException e) {
                    System.err.println("A request failed: " + e);
                    failures.incrementAndGet();
                }
            }
        }));
    }

    int failures() {
        return failures.get();
    }

    /** Lets the requests under way end. */
    @Override
    public void close() {
        stopping = true;
        try {
            for (Thread thread : threads) {
                thread.join();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(e);
        }
    }
}
