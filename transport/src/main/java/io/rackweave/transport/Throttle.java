package io.rackweave.transport;

import java.io.InterruptedIOException;

/** A blocking token bucket that serves callers in order of arrival. It saves up at most a tenth of a second. */
public final class Throttle {
    public static final long UNLIMITED = Long.MAX_VALUE;

    private static final double BURST_SECONDS = 0.1;
    /** Waiters sleep in steps, so that they notice a new rate. */
    private static final long LONGEST_SLEEP_NANOS = 100_000_000;

    private final Ticker ticker;
    private long bytesPerSecond;
    private long refilledAt;
    // Both are running totals: a caller may go once supply has reached the demand up to and including its own.
    private double demand;
    private double supply;

    public Throttle(long bytesPerSecond, Ticker ticker) {
        this.ticker = ticker;
        this.bytesPerSecond = requirePositive(bytesPerSecond);
        this.refilledAt = ticker.nanos();
    }

    public static Throttle unlimited() {
        return new Throttle(UNLIMITED, Ticker.SYSTEM);
    }

    public synchronized long rate() {
        return bytesPerSecond;
    }

    /** Also applies to callers that are already waiting. */
    public synchronized void setRate(long bytesPerSecond) {
        refill();
        this.bytesPerSecond = requirePositive(bytesPerSecond);
        refill();
    }

    /** Waits until this many bytes may go. Any amount is allowed. */
    public void acquire(long bytes) throws InterruptedIOException {
        if (bytes < 0) throw new IllegalArgumentException("cannot acquire " + bytes + " bytes");
        double turn = enqueue(bytes);
        try {
            for (long wait = nanosUntil(turn); wait > 0; wait = nanosUntil(turn)) {
                ticker.sleep(Math.min(wait, LONGEST_SLEEP_NANOS));
            }
        } catch (InterruptedException e) {
            refund(bytes);
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while throttled");
        }
    }

    private synchronized double enqueue(long bytes) {
        refill();
        demand += (double) bytes;
        return demand;
    }

    private synchronized void refund(long bytes) {
        supply += (double) bytes;
    }

    private synchronized long nanosUntil(double turn) {
        refill();
        return (long) Math.ceil((turn - supply) * 1e9 / (double) bytesPerSecond);
    }

    private void refill() {
        long now = ticker.nanos();
        double rate = (double) bytesPerSecond;
        supply = bytesPerSecond == UNLIMITED
                ? demand
                : Math.min(supply + (double) (now - refilledAt) * rate / 1e9, demand + rate * BURST_SECONDS);
        refilledAt = now;
    }

    private static long requirePositive(long bytesPerSecond) {
        if (bytesPerSecond > 0) return bytesPerSecond;
        throw new IllegalArgumentException("a rate must be at least 1 byte a second, not " + bytesPerSecond);
    }
}
