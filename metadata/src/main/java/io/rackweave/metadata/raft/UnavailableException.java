package io.rackweave.metadata.raft;

import java.io.IOException;

/** No leader with a majority answered in time. */
public final class UnavailableException extends IOException {
    public UnavailableException(String message) {
        super(message);
    }

    static UnavailableException stopped() {
        return new UnavailableException("its Raft server has stopped");
    }
}
