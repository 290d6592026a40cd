package io.rackweave.metadata.raft;

import java.io.IOException;

/** No leader with a majority answered in time, or the leader had too much to do. */
public final class UnavailableException extends IOException {
    private final boolean overload;

    public UnavailableException(String message) {
        this(message, false);
    }

    private UnavailableException(String message, boolean overload) {
        super(message);
        this.overload = overload;
    }

    static UnavailableException stopped() {
        return new UnavailableException("its Raft server has stopped");
    }

    /** For a command that was certainly not logged. */
    public static UnavailableException overloaded(String message) {
        return new UnavailableException(message, true);
    }

    /** Whether a working leader refused the command for lack of capacity, so that it had no effect. */
    public boolean isOverload() {
        return overload;
    }
}
