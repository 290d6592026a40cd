package io.rackweave.stripes.plan;

import java.io.InterruptedIOException;

/** Lets the caller of a long run slow it down and watch it. Waiting here never counts as a stall. */
public interface Pace {
    /** Waits until so many more bytes of the plan's range may start on their way. */
    void admit(long bytes) throws InterruptedIOException;

    /** Says how many bytes of the range have reached the first output so far. Must not block. */
    void reached(long bytes);
}
