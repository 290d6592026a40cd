package io.rackweave.server.keys;

import java.io.IOException;

/** This node's cluster secret opens no copy of the master key. */
public final class WrongSecretException extends IOException {
    WrongSecretException() {
        super(
                "The key ring was sealed with another cluster secret. Start the nodes with that one in RACKWEAVE_CLUSTER_SECRET, and change it as docs/encryption.md says.");
    }
}
