package io.rackweave.chunkstore;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The state of one disk.
 *
 * @param id 0 if the disk's identity cannot be read
 * @param freeBytes what chunks may still take, with the reserve left out
 * @param fault why the disk is out of service, or null
 */
public record DiskReport(
        long id,
        Path directory,
        long usedBytes,
        long freeBytes,
        @Nullable String fault) {
    static final String WAITS_FOR_ROOM = "it is too full to be opened, and will be once there is room";

    /** Out of service until the node restarts. */
    public boolean isBroken() {
        return fault != null && !fault.equals(WAITS_FOR_ROOM);
    }

    public boolean inService() {
        return fault == null;
    }
}
