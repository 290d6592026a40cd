package io.rackweave.chunkstore;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The state of one disk.
 *
 * @param id 0 if the disk's identity cannot be read
 * @param freeBytes what chunks may still take, with the reserve left out
 * @param fault what is wrong with the disk, or null
 */
public record DiskReport(
        long id,
        Path directory,
        long usedBytes,
        long freeBytes,
        @Nullable String fault,
        State state) {
    /** What the disk can do. */
    public enum State {
        SOUND,
        /** It serves reads, and takes writes again once its index has what it lacks. */
        READ_ONLY,
        /** It hangs, or cannot be opened yet, and comes back by itself. */
        AWAY,
        /** It is out of service until the node restarts. */
        BROKEN
    }

    static final String WAITS_FOR_ROOM = "it is too full to be opened, and will be once there is room";

    /** A disk that is sound, or else broken. */
    public DiskReport(long id, Path directory, long usedBytes, long freeBytes, @Nullable String fault) {
        this(id, directory, usedBytes, freeBytes, fault, fault == null ? State.SOUND : State.BROKEN);
    }

    /** Out of service until the node restarts. */
    public boolean isBroken() {
        return state == State.BROKEN;
    }

    /** Whether its chunks can be read. */
    public boolean inService() {
        return state == State.SOUND || state == State.READ_ONLY;
    }
}
