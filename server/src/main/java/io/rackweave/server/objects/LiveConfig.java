package io.rackweave.server.objects;

import io.rackweave.config.ClusterConfig;
import java.io.IOException;

/** The config with the storage classes as the catalog has them. */
@FunctionalInterface
public interface LiveConfig {
    /** Up to a second or so old. */
    ClusterConfig recent() throws IOException;

    /** Whether every node knows the commands on classes and drafts. An older voter would skip them, and fall out of step. */
    default boolean isUpgraded() {
        return true;
    }

    /** Throws unless that comes to hold within moments, as it does in a cluster that was just founded. */
    default void requireUpgraded() throws IOException {}

    /** With every change that was made before the call. */
    default ClusterConfig latest() throws IOException {
        return recent();
    }
}
