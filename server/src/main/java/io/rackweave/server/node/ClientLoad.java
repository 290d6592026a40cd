package io.rackweave.server.node;

import java.util.function.LongSupplier;

/** Turns the running total of the requests' time into how many of them were at work lately. Not thread-safe. */
final class ClientLoad {
    private final LongSupplier nanosAtWork;
    private final LongSupplier clock;
    private long lastTotal;
    private long lastLook;

    ClientLoad(LongSupplier nanosAtWork, LongSupplier clock) {
        this.nanosAtWork = nanosAtWork;
        this.clock = clock;
        lastTotal = nanosAtWork.getAsLong();
        lastLook = clock.getAsLong();
    }

    double sinceLastLook() {
        long total = nanosAtWork.getAsLong();
        long now = clock.getAsLong();
        double mean = (double) (total - lastTotal) / Math.max(1, now - lastLook);
        lastTotal = total;
        lastLook = now;
        return mean;
    }
}
