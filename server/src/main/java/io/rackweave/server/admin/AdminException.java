package io.rackweave.server.admin;

/** A request that is answered with an error status and {@code {"error": message}}. */
public final class AdminException extends RuntimeException {
    private final int status;

    public AdminException(int status, String message) {
        super(message, null, false, false);
        this.status = status;
    }

    int status() {
        return status;
    }
}
