package io.rackweave.server.members;

import io.rackweave.config.Tolerance;

/** The least tolerance among some stripes or logged writes, and how many of them cannot be read. */
public final class Weakest {
    private Tolerance least;
    private long seen;
    private long unreadable;

    /** {@code most} is the answer while none has been added. */
    public Weakest(Tolerance most) {
        least = most;
    }

    public void add(Tolerance tolerance) {
        least = least.min(tolerance);
        seen++;
        unreadable += tolerance.nodes() < 0 ? 1 : 0;
    }

    public Tolerance least() {
        return least;
    }

    public long seen() {
        return seen;
    }

    public long unreadable() {
        return unreadable;
    }
}
