package io.rackweave.chunkstore;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** How the store reaches chunk files, so that tests can fail a call or drop what was not synced. */
public interface FileAccess {
    /** An open file. Threads may share it, and an interrupt does not close it. */
    interface OpenFile extends Closeable {
        /** Fills the buffer, unless the file ends first. */
        void read(ByteBuffer target, long position) throws IOException;

        /** Writes all of the buffer. */
        void write(ByteBuffer source, long position) throws IOException;

        /**
         * Fills the buffer if that needs no disk, and leaves its position alone. False also for any fault. No thread
         * may close the file meanwhile.
         */
        default boolean readIfCached(ByteBuffer target, long position) {
            return false;
        }

        /** Like {@link #write}, but past the cache if it can. Address, length and position are multiples of 4096. */
        default void writeUncached(ByteBuffer source, long position) throws IOException {
            write(source, position);
        }

        long size() throws IOException;

        /** Makes the file's bytes and size durable. */
        void sync() throws IOException;
    }

    /** What a file is opened for. */
    enum Mode {
        READ,
        OVERWRITE,
        CREATE
    }

    /** The size of a file system, and how much of it this process may still fill. */
    record Space(long totalBytes, long usableBytes) {
        /** What new data must leave free, so that indexes, the catalog and deletes can go on. */
        public long reserveBytes() {
            return Math.min(512L << 20, totalBytes / 20);
        }
    }

    static FileAccess local() {
        return new LocalFileAccess();
    }

    OpenFile open(Path file, Mode mode) throws IOException;

    /** Removes a file or an empty directory, if it is there. */
    void delete(Path path) throws IOException;

    /** Makes the names in a directory durable. */
    void syncDirectory(Path directory) throws IOException;

    Space space(Path directory);
}
