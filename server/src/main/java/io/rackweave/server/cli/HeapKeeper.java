package io.rackweave.server.cli;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Keeps a server's heap near the size of what it holds. The serial collector lets old garbage pile up to the heap's
 * limit before it collects any, so a busy node would come to occupy all of that.
 */
final class HeapKeeper {
    private static final long LEAST_GARBAGE_BYTES = 24 << 20;
    private static final Duration LOOK_EVERY = Duration.ofSeconds(3);

    private final LongSupplier oldBytes;
    private final Runnable collect;
    private long liveBytes;

    HeapKeeper(LongSupplier oldBytes, Runnable collect) {
        this.oldBytes = oldBytes;
        this.collect = collect;
    }

    /** Does nothing under another collector. */
    static void start() {
        ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getName().equals("Tenured Gen"))
                .map(pool -> new HeapKeeper(() -> pool.getUsage().getUsed(), System::gc))
                .forEach(keeper -> Thread.ofPlatform().name("heap").daemon().start(keeper::lookForEver));
    }

    private void lookForEver() {
        try {
            while (true) {
                Thread.sleep(LOOK_EVERY);
                look();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** A collection's cost grows with what is live, so the garbage that it waits for does too. */
    void look() {
        long used = oldBytes.getAsLong();
        liveBytes = Math.min(liveBytes, used);
        if (used - liveBytes > Math.max(LEAST_GARBAGE_BYTES, liveBytes / 2)) {
            collect.run();
            liveBytes = oldBytes.getAsLong();
        }
    }
}
