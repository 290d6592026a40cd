package io.rackweave.config;

/** A config that cannot be used. The message is meant for the operator as it is: where, why, and the fix. */
public final class ConfigException extends RuntimeException {
    private static final long serialVersionUID = 1;

    ConfigException(String where, String cause, String fix) {
        super(where + ": " + cause + ". " + fix + ".");
    }
}
