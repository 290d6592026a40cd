package io.rackweave.transport;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Decides when a connection has used its TLS keys enough. The native TLS library cannot be told to update them, so the
 * connection is replaced instead: the dialler starts no more calls on it, and closes it when the last one has ended.
 */
final class KeyWear {
    private final long maxBytes;
    /** Callers that have picked this connection, and may not have added their exchange to its session yet. */
    private final AtomicInteger starting = new AtomicInteger();
    /** Of both directions. Only the connection's event loop writes it. */
    private volatile long bytes;

    KeyWear(long maxBytes) {
        this.maxBytes = maxBytes;
    }

    /** A frame's weight also covers what a TLS record adds to a tiny frame. */
    void count(Frame frame) {
        bytes = bytes() + frame.weight();
    }

    boolean isWorn() {
        return bytes() >= maxBytes;
    }

    /** False if the connection takes no more calls. Otherwise {@link #started} must follow. */
    boolean tryStart() {
        // Counted before the check, so that whoever finds it worn and unused cannot have missed this caller.
        starting.incrementAndGet();
        if (!isWorn()) return true;
        started();
        return false;
    }

    void started() {
        starting.decrementAndGet();
    }

    /** Whether no further exchange can be added to the dialler's session. */
    boolean isRetired() {
        return isWorn() && starting.get() == 0;
    }

    /**
     * Diallers of format 2 never replace a connection, and cannot be asked to. So their listener hangs up: in a quiet
     * moment if there is one, and otherwise at the cost of the calls under way.
     */
    boolean listenerHangsUp(boolean quiet) {
        return bytes() / (quiet ? 2 : 4) >= maxBytes;
    }

    private long bytes() {
        return bytes;
    }
}
