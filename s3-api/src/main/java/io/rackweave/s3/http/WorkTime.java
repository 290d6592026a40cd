package io.rackweave.s3.http;

import java.util.function.LongSupplier;

/** The time that requests have spent at work, summed over them. One that waits for its client is not at work. */
final class WorkTime {
    private final LongSupplier clock;
    private int atWork;
    private long countedUpTo;
    private long nanos;

    WorkTime(LongSupplier clock) {
        this.clock = clock;
    }

    synchronized void begin() {
        count();
        atWork++;
    }

    synchronized void end() {
        count();
        atWork--;
    }

    synchronized long nanos() {
        count();
        return nanos;
    }

    private void count() {
        long now = clock.getAsLong();
        nanos += atWork * (now - countedUpTo);
        countedUpTo = now;
    }
}
