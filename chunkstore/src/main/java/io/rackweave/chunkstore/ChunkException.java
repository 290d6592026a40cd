package io.rackweave.chunkstore;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A store could not do what was asked of a chunk. Local and remote calls fail alike. */
public final class ChunkException extends IOException {
    /** What went wrong. */
    public enum Reason {
        /** The node does not have the chunk. */
        MISSING,
        /** The file is damaged. It is kept. */
        CORRUPT,
        /** The chunk is at another epoch, and the one named is not staged. */
        STALE,
        /** Only the disk's reserve is left. */
        DISK_FULL,
        /** The disk is out of service, or the chunk is on no working disk while one is. */
        DISK_FAILED
    }

    private final Reason reason;

    public ChunkException(Reason reason, String message) {
        this(reason, message, null);
    }

    public ChunkException(Reason reason, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }
}
