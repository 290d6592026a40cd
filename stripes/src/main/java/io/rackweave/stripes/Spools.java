package io.rackweave.stripes;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.DiskQueue;
import io.rackweave.chunkstore.DiskQueue.Kind;
import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Where a node keeps the bytes of uploads for which it has no buffers to spare. */
public final class Spools {
    private static final Logger LOG = LoggerFactory.getLogger(Spools.class);
    /** The catalog and the log are on the same disk, and need it more. */
    private static final long DISK_RESERVE_BYTES = 1L << 30;

    private final Path directory;
    private final FileAccess files;
    private final DiskQueue disk;
    private final ByteBufAllocator allocator;
    private final BooleanSupplier inService;
    private final AtomicLong opened = new AtomicLong();

    public Spools(Path directory, FileAccess files, ByteBufAllocator allocator, BooleanSupplier inService) {
        this(directory, files, new DiskQueue(directory), allocator, inService);
    }

    /** For spools that share their disk with others. */
    public Spools(
            Path directory, FileAccess files, DiskQueue disk, ByteBufAllocator allocator, BooleanSupplier inService) {
        this.disk = disk;
        this.inService = inService;
        this.directory = directory;
        this.files = files;
        this.allocator = allocator;
    }

    ByteBufAllocator allocator() {
        return allocator;
    }

    boolean hasRoom() {
        try {
            return inService.getAsBoolean()
                    && disk.call(Kind.LOOKUP, () -> files.space(directory)).usableBytes() > DISK_RESERVE_BYTES;
        } catch (IOException _) {
            return false;
        }
    }

    /** A file without a name, whose space comes back when it is closed or the process dies. */
    FileAccess.OpenFile newFile() throws IOException {
        return disk.call(Kind.WRITE, this::openNameless, this::close, () -> {});
    }

    /** Borrows the bytes. Like {@link #read}, it holds on to the buffer for as long as a hung disk may use it. */
    void write(FileAccess.OpenFile file, ByteBuf bytes, long position) throws IOException {
        ByteBuffer source = bytes.nioBuffer();
        DiskQueue.Query<Boolean> write = () -> {
            file.write(source, position);
            return true;
        };
        disk.call(Kind.WRITE, write, _ -> {}, bytes.retain()::release);
    }

    /** Overwrites the buffer's readable bytes. False if the file ends first. */
    boolean read(FileAccess.OpenFile file, ByteBuf bytes, long position) throws IOException {
        ByteBuffer target = bytes.nioBuffer();
        DiskQueue.Query<Boolean> read = () -> {
            file.read(target, position);
            return !target.hasRemaining();
        };
        return disk.call(Kind.READ, read, _ -> {}, bytes.retain()::release);
    }

    /** Closing frees the file's blocks, which a hung disk does only once it answers. */
    void close(FileAccess.OpenFile file) {
        try {
            DiskQueue.await(disk.cleanUp(file::close));
        } catch (IOException e) {
            LOG.warn("An upload's temporary file did not close: {}", e.toString());
        }
    }

    private FileAccess.OpenFile openNameless() throws IOException {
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
