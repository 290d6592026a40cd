package io.rackweave.stripes;

import io.rackweave.transport.Futures;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Runs blocking work on several items at a time, on virtual threads. */
public final class SideBySide {
    /** The work on one item. */
    @FunctionalInterface
    public interface Work<T> {
        void run(T item) throws IOException;
    }

    private SideBySide() {}

    /** Goes through all items whatever fails, and returns the failures. An interrupt is passed on to the work. */
    public static <T> Map<T, IOException> forEach(Collection<T> items, int atOnce, Work<T> work) throws IOException {
        var failures = new ConcurrentHashMap<T, IOException>();
        var runs = new ArrayList<Future<?>>();
        try (ExecutorService threads =
                Executors.newFixedThreadPool(atOnce, Thread.ofVirtual().factory())) {
            for (T item : items) {
                runs.add(threads.submit(() -> {
                    try {
                        work.run(item);
                    } catch (IOException e) {
                        failures.put(item, e);
                    }
                }));
            }
        }
        if (Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException("interrupted while work was under way");
        }
        for (Future<?> run : runs) {
            Futures.await(run);
        }
        return failures;
    }
}
