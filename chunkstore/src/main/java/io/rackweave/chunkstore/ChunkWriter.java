package io.rackweave.chunkstore;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.rackweave.chunkstore.DiskQueue.Kind;
import io.rackweave.chunkstore.proto.IndexEntry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes one new chunk, from one thread at a time. Closing it unsealed leaves nothing behind.
 *
 * <p>On a hung disk a step may outlive its caller. So the steps and the clean-up take turns on a lock, and the file
 * and the buffers go only after the last step. A chunk that is sealed late is unconfirmed, and is collected as usual.
 */
public final class ChunkWriter implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ChunkWriter.class);

    private final Disk disk;
    private final ChunkRef ref;
    private final Runnable onClose;
    private final ChunkDirectories.OpenDirectory directory;
    private final Path path;
    private final FileAccess.OpenFile file;
    private final WriteRuns runs;
    private final ChunkChecksum checksum;
    private final Object turn = new Object();
    private volatile boolean cleanedUp;
    private boolean writable = true;
    private boolean sealed;
    private boolean closed;

    static ChunkWriter create(Disk disk, ChunkRef ref, ByteBufAllocator allocator, Runnable onClose)
            throws ChunkException {
        return disk.call(
                Kind.WRITE, () -> new ChunkWriter(disk, ref, allocator, onClose), ChunkWriter::close, () -> {});
    }

    private ChunkWriter(Disk disk, ChunkRef ref, ByteBufAllocator allocator, Runnable onClose) throws ChunkException {
        this.disk = disk;
        this.ref = ref;
        this.onClose = onClose;
        this.checksum = new ChunkChecksum(ref.stripe(), ref.index());
        disk.claimSpace(ChunkFormat.FOOTER_BYTES);
        this.directory = disk.get(disk.directories()::enter);
        Path created = disk.directories().path(directory.number, ref.file());
        this.path = created;
        try {
            this.file = disk.get(() -> disk.files().open(created, FileAccess.Mode.CREATE));
        } catch (ChunkException e) {
            directory.leave();
            throw e;
        }
        this.runs = new WriteRuns(disk, file, allocator);
    }

    /** Writes the readable bytes, and releases the buffer, even on failure. */
    public void append(ByteBuf bytes) throws ChunkException {
        try {
            beginStep();
            ChunkFormat.checkLength(checksum.length() + bytes.readableBytes());
            disk.claimSpace(bytes.readableBytes());
            ByteBuffer[] parts = bytes.nioBuffers();
            for (ByteBuffer part : parts) {
                checksum.update(part);
            }
            Disk.Work write = () -> {
                for (ByteBuffer part : parts) {
                    runs.append(part);
                }
            };
            if (runs.prepare(bytes.readableBytes())) {
                onDisk(runs.isGathering() ? Kind.SYNC : Kind.WRITE, write, bytes.retain()::release);
            } else {
                // This only copies them into the run.
                disk.run(write);
            }
            writable = true;
        } finally {
            bytes.release();
        }
    }

    /** Leaves a hole, which reads as zeros. */
    void appendZeros(long length) throws ChunkException {
        disk.claimSpace(length);
        ByteBuffer zeros = ByteBuffer.allocate(ChunkChecksum.BLOCK_BYTES);
        for (long left = length; left > 0; left -= zeros.capacity()) {
            checksum.update(zeros.limit((int) Math.min(left, zeros.capacity())));
        }
    }

    /** Makes the chunk durable and visible, unconfirmed, and closes this writer. */
    public SealedChunk seal() throws ChunkException {
        beginStep();
        byte[] table = checksum.table();
        IndexEntry entry = IndexEntry.newBuilder()
                .setStripe(ref.stripe())
                .setIndex(ref.index())
                .setEpoch(ref.epoch())
                .setLength(checksum.length())
                .setChecksum(ChunkChecksum.ofTable(table))
                .setDirectory(directory.number)
                .build();
        Disk.Work finish = () -> {
            runs.flush();
            file.write(ChunkFormat.trailer(entry, table), entry.getLength());
            file.sync();
            directory.sync();
            // Last, so that the index never names a file that a power cut could take.
            disk.index().add(ref.file(), entry);
            sealed = true;
            cleanUp();
        };
        try {
            onDisk(Kind.SYNC, finish, () -> {});
        } finally {
            close();
        }
        return new SealedChunk(disk.id(), entry.getLength(), entry.getChecksum());
    }

    private void onDisk(Kind kind, Disk.Work step, Runnable release) throws ChunkException {
        DiskQueue.Query<Boolean> inTurn = () -> {
            synchronized (turn) {
                if (cleanedUp) {
                    throw new ChunkException(ChunkException.Reason.DISK_FAILED, ref + " was given up");
                }
                disk.run(step);
                return true;
            }
        };
        disk.call(kind, inTurn, _ -> {}, release);
    }

    /** A step that fails leaves the writer unusable, so that a chunk with a gap can never be sealed. */
    private void beginStep() {
        if (!writable) {
            throw new IllegalStateException("the writer of " + ref + " has failed or is closed");
        }
        writable = false;
    }

    @Override
    public void close() {
        if (closed) {
            return;
        }
        closed = true;
        writable = false;
        try {
            if (!cleanedUp) {
                DiskQueue.await(disk.queue().cleanUp(this::cleanUp));
            }
        } catch (IOException e) {
            LOG.debug("{} is cleaned up once its disk answers", path, e);
        }
    }

    private void cleanUp() {
        synchronized (turn) {
            if (cleanedUp) {
                return;
            }
            cleanedUp = true;
            try {
                runs.close();
                file.close();
                if (!sealed) {
                    disk.files().delete(path);
                    disk.run(directory::sync);
                }
                directory.leave();
            } catch (IOException e) {
                // The directory stays open, so the next start looks for leftovers in it.
                LOG.debug("Could not clean up after {}", path, e);
            } finally {
                onClose.run();
            }
        }
    }
}
