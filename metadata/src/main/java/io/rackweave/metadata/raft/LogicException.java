package io.rackweave.metadata.raft;

/** The {@link StateLogic} threw, and changed nothing. */
public final class LogicException extends RuntimeException {
    LogicException(String message) {
        super(message);
    }
}
