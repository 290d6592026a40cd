package io.rackweave.stripes;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** Where a node keeps the bytes of uploads for which it has no buffers to spare. */
public final class Spools {
    /** The catalog and the log are on the same disk, and need it more. */
    private static final long DISK_RESERVE_BYTES = 1L << 30;

    private final Path directory;
    private final FileAccess files;
    private final ByteBufAllocator allocator;
    private final BooleanSupplier inService;
    private final AtomicLong opened = new AtomicLong();

    public Spools(Path directory, FileAccess files, ByteBufAllocator allocator, BooleanSupplier inService) {
        this.inService = inService;
        this.directory = directory;
        this.files = files;
        this.allocator = allocator;
    }

    ByteBufAllocator allocator() {
        return allocator;
    }

    boolean hasRoom() {
        return inService.getAsBoolean() && files.space(directory).usableBytes() > DISK_RESERVE_BYTES;
    }

    /** A file without a name, whose space comes back when it is closed or the process dies. */
    FileAccess.OpenFile newFile() throws IOException {
        Path path = directory.resolve("spool-" + opened.incrementAndGet());
        FileAccess.OpenFile file = files.open(path, FileAccess.Mode.CREATE);
        try {
            files.delete(path);
            return file;
        } catch (IOException e) {
            file.close();
            throw e;
        }
    }
}
