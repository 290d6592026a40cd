package io.rackweave.server.keys;

import java.io.IOException;

/** The ring has no key of that name. */
public final class UnknownKeyException extends IOException {
    UnknownKeyException(String name) {
        super("There is no key '" + name + "'. Make it with 'rackweave admin key create'.");
    }
}
