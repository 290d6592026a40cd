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
    public boolean inService() {
        return fault == null;
    }
}
