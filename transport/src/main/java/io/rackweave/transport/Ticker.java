package io.rackweave.transport;

import java.time.Duration;

/** Monotonic time, and waiting for it. */
public interface Ticker {
    Ticker SYSTEM = new Ticker() {
        @Override
        public long nanos() {
            return System.nanoTime();
        }

        @Override
        public void sleep(long nanos) throws InterruptedException {
            Thread.sleep(Duration.ofNanos(nanos));
        }
    };

    long nanos();

    void sleep(long nanos) throws InterruptedException;
}
