package io.rackweave.server.objects;

import io.rackweave.config.ClusterConfig;
import java.io.IOException;

/** The config with the storage classes as the catalog has them. */
@FunctionalInterface
public interface LiveConfig {
    /** Up to a second or so old. */
    ClusterConfig recent() throws IOException;

    /** With every change that was made before the call. */
    default ClusterConfig latest() throws IOException {
        return recent();
    }
}
