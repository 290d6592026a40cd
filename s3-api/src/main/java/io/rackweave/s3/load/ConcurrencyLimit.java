package io.rackweave.s3.load;

import java.time.Duration;

/**
 * How many requests a node should run at once.
 *
 * <p>No fixed number suits both slow disks, which need hundreds of requests to be kept busy, and a saturated processor,
 * where each further request only delays all others. So the limit follows the scheduling delay: the time that a task
 * waits for a network thread and then for a virtual thread. Heartbeats and health checks wait in the same queues.
 *
 * @param looksOnHold for how many more measurements it may not grow past its initial value
 */
record ConcurrencyLimit(int minimum, int initial, int value, int looksOnHold) {
    static final Duration LOOK_EVERY = Duration.ofMillis(50);
    static final Duration TARGET_DELAY = Duration.ofMillis(20);
    static final int HOLD_LOOKS = (int) Duration.ofSeconds(10).dividedBy(LOOK_EVERY);

    static ConcurrencyLimit forCores(int cores) {
        int initial = Math.max(32, 4 * cores);
        return new ConcurrencyLimit(Math.max(4, cores), initial, initial, 0);
    }

    ConcurrencyLimit after(Duration delay, int running, boolean othersWait) {
        int next;
        if (delay.compareTo(TARGET_DELAY) > 0) next = value - Math.ceilDiv(value, 4);
        else if (othersWait) next = value + Math.ceilDiv(value, 8);
        // A limit that is not in use has not been shown to be safe for the next flood.
        else next = Math.min(value, 2 * running);
        int maximum = looksOnHold > 0 ? initial : Integer.MAX_VALUE;
        return new ConcurrencyLimit(minimum, initial, Math.clamp(next, minimum, maximum), Math.max(0, looksOnHold - 1));
    }

    /**
     * For when the bottleneck is in the store or in memory, where the scheduling delay does not show it. Requests had better wait
     * here than be refused there, after part of their work is done.
     */
    ConcurrencyLimit held() {
        return new ConcurrencyLimit(minimum, initial, Math.min(value, initial), HOLD_LOOKS);
    }
}
