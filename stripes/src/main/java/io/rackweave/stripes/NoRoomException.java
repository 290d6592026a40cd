package io.rackweave.stripes;

import java.io.IOException;

/** Too few nodes can take a write for it to have any redundancy. */
public final class NoRoomException extends IOException {
    private final boolean disksFull;

    public NoRoomException(String message, boolean disksFull) {
        super(message);
        this.disksFull = disksFull;
    }

    /** Enough nodes are up, but their disks are full. */
    public boolean disksFull() {
        return disksFull;
    }
}
