package io.rackweave.server.node;

import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;

/**
 * Room that a node holds back on a disk that is getting tight. If another program then takes the last block, letting go
 * of it leaves room to record deletes, and to start.
 */
record Ballast(Path directory, FileAccess files) {
    private static final long MOST_BYTES = 32 << 20;
    private static final long TIGHT_BELOW_BYTES = 2L << 30;
    private static final int PIECE_BYTES = 64 << 10;

    void releaseIfNeeded() throws IOException {
        FileAccess.Space space = files.space(directory);
        if (space.usableBytes() < bytesOn(space) / 2) {
            release();
        }
    }

    void adjust() throws IOException {
        releaseIfNeeded();
        FileAccess.Space space = files.space(directory);
        long bytes = bytesOn(space);
        if (space.usableBytes() > 3 * bytes && space.usableBytes() < TIGHT_BELOW_BYTES && !Files.exists(file())) {
            take(bytes);
        }
    }

    void release() throws IOException {
        Files.deleteIfExists(file());
    }

    /** Less than the disk's reserve, so that the room it frees goes to deletes and not to new objects. */
    static long bytesOn(FileAccess.Space space) {
        return Math.min(MOST_BYTES, space.totalBytes() / 32);
    }

    private void take(long bytes) throws IOException {
        // A file system that compresses would store zeros in no room.
        var noise = new SplittableRandom(0);
        byte[] piece = new byte[PIECE_BYTES];
        try (OutputStream out = Files.newOutputStream(file())) {
            for (long written = 0; written < bytes; written += piece.length) {
                noise.nextBytes(piece);
                out.write(piece);
            }
        }
    }

    private Path file() {
        return directory.resolve("ballast");
    }
}
