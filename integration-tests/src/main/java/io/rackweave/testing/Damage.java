package io.rackweave.testing;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** What failing disks do to files. */
public final class Damage {
    private Damage() {}

    /** Flipping the same byte again mends it. */
    public static void flipByte(Path file, long offset) throws IOException {
        // A file that a node has just deleted must not be made again.
        try (FileChannel open = FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            ByteBuffer one = ByteBuffer.allocate(1);
            open.read(one, offset);
            open.write(one.put(0, (byte) (one.get(0) ^ 0x40)).clear(), offset);
        }
    }
}
