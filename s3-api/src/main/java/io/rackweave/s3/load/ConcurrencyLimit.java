package io.rackweave.s3.load;

import java.time.Duration;

/**
 * How many requests a node should run at once.
 *
 * <p>No fixed number suits both slow disks, which need hundreds of requests to be kept busy, and a saturated processor,
 * where each further request only delays all others. So the limit follows the scheduling delay: the time that a task
 * waits for a network thread and then for a virtual thread. Heartbeats and health checks wait in the same queues.
 */
record ConcurrencyLimit(int minimum, int value) {
    static final Duration TARGET_DELAY = Duration.ofMillis(20);

    static ConcurrencyLimit initial(int cores) {
        return new ConcurrencyLimit(Math.max(4, cores), Math.max(32, 4 * cores));
    }

    ConcurrencyLimit after(Duration delay, int running, boolean othersWait) {
        int next;
        if (delay.compareTo(TARGET_DELAY) > 0) next = value - Math.ceilDiv(value, 4);
        else if (othersWait) next = value + Math.ceilDiv(value, 8);
        // A limit that is not in use has not been shown to be safe for the next flood.
        else next = Math.min(value, 2 * running);
        return new ConcurrencyLimit(minimum, Math.max(minimum, next));
    }
}
