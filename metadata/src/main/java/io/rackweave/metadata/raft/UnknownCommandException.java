package io.rackweave.metadata.raft;

/** Thrown by a {@link StateLogic} for a command that only a later release knows how to apply. */
public final class UnknownCommandException extends IllegalArgumentException {
    public UnknownCommandException(String message) {
        super(message);
    }
}
