package io.rackweave.testing.power;

/** A cluster did not come back from a power cut with all that it had acknowledged. */
public final class LossException extends RuntimeException {
    LossException(String message) {
        super(message);
    }

    LossException(String message, Throwable cause) {
        super(message + ": " + cause.getMessage(), cause);
    }
}
