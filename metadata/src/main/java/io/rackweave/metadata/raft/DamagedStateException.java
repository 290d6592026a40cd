package io.rackweave.metadata.raft;

import org.jspecify.annotations.Nullable;

/** Thrown by a {@link StateLogic} that finds a record corrupt, or a row missing that another row refers to. */
public final class DamagedStateException extends IllegalStateException {
    public DamagedStateException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
