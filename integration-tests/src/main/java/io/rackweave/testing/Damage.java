package io.rackweave.testing;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;

/** What failing disks do to files. */
public final class Damage {
    private Damage() {}

    /** Flipping the same byte again mends it. */
    public static void flipByte(Path file, long offset) throws IOException {
        try (var open = new RandomAccessFile(file.toFile(), "rw")) {
            open.seek(offset);
            int old = open.read();
            open.seek(offset);
            open.write(old ^ 0x40);
        }
    }
}
