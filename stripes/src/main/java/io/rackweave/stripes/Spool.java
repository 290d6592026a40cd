package io.rackweave.stripes;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.FileAccess;
import java.io.IOException;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a supply ahead into a file, and hands the same bytes out again. */
final class Spool implements ByteFeed.Supply, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Spool.class);
    private static final int READ_BYTES = 128 << 10;

    private final ByteFeed.Supply source;
    private final Spools spools;

    // The client's checksums were verified on the way in, so they do not cover the file.
    private final CRC32C ofWritten = new CRC32C();
    private final CRC32C ofRead = new CRC32C();

    private FileAccess.@Nullable OpenFile file;
    private long written;
    private long read;

    /** Comes after the file's bytes. */
    private @Nullable ByteBuf beyond;

    private boolean ended;

    Spool(ByteFeed.Supply source, Spools spools) {
        this.source = source;
        this.spools = spools;
    }

    /** Sets one more buffer aside. False once more than {@code bytes} are at hand, at the end, or if the disk fails. */
    boolean fillPast(long bytes) throws IOException {
        if (beyond == null) {
            beyond = fromSource();
        }
        ByteBuf piece = beyond;
        if (piece == null || written - read + piece.readableBytes() > bytes || !store(piece)) {
            return false;
        }
        beyond = null;
        piece.release();
        return true;
    }

    private @Nullable ByteBuf fromSource() throws IOException {
        ByteBuf piece = ended ? null : source.next();
        ended = piece == null;
        return piece;
    }

    private boolean store(ByteBuf piece) {
        if (!spools.hasRoom()) {
            return false;
        }
        try {
            if (file == null) {
                file = spools.newFile();
            }
            spools.write(file, piece, written);
        } catch (IOException e) {
            LOG.warn("An upload waits for buffers, since it cannot be kept on disk: {}", e.toString());
            return false;
        }
        ofWritten.update(piece.nioBuffer());
        written += piece.readableBytes();
        return true;
    }

    @Override
    public @Nullable ByteBuf next() throws IOException {
        if (read < written) {
            return fromFile();
        }
        ByteBuf piece = beyond;
        beyond = null;
        return piece != null ? piece : fromSource();
    }

    private ByteBuf fromFile() throws IOException {
        int size = (int) Math.min(READ_BYTES, written - read);
        ByteBuf piece = spools.allocator().directBuffer(size, size).writerIndex(size);
        try {
            boolean whole = spools.read(requireNonNull(file), piece, read);
            ofRead.update(piece.nioBuffer());
            read += size;
            if (!whole || (read == written && ofRead.getValue() != ofWritten.getValue())) {
                throw new IOException("this node's first disk damaged an upload that waited on it");
            }
            if (read == written) {
                dropFile();
            }
            return piece;
        } catch (IOException | RuntimeException e) {
            piece.release();
            throw e;
        }
    }

    private void dropFile() {
        FileAccess.OpenFile open = file;
        file = null;
        written = 0;
        read = 0;
        if (open != null) {
            spools.close(open);
        }
    }

    @Override
    public void close() {
        if (beyond != null) {
            beyond.release();
            beyond = null;
        }
        dropFile();
    }
}
