package io.rackweave.server.objects;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.rackweave.metadata.proto.Encrypted;
import io.rackweave.server.keys.FrameCipher;
import io.rackweave.server.keys.Key256;
import io.rackweave.stripes.ByteFeed;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A range of the plaintext of one stripe or slot. It reads just the frames that hold the range, and checks each. */
final class DecryptedRange implements ByteFeed.Supply {
    /** Opens a range of the stored bytes, with offsets that count from the start of the stripe or slot. */
    @FunctionalInterface
    interface Source {
        ContentReader.ExtentRead open(long offset, long length);
    }

    private static final int FRAMES_PER_BUFFER = 16;

    private final FrameCipher cipher;
    private final ByteBufAllocator allocator;
    private final ContentReader.ExtentRead read;
    private final ByteFeed stored;
    private final ByteBuf frame = Unpooled.buffer(0, FrameCipher.STORED_BYTES);
    private long nextFrame;
    private int skip;
    private long wanted;

    DecryptedRange(
            Key256 key, Encrypted encrypted, long offset, long length, Source source, ByteBufAllocator allocator) {
        this.cipher = new FrameCipher(key, encrypted.getSalt().toByteArray());
        this.allocator = allocator;
        long first = offset / FrameCipher.PLAIN_BYTES;
        long from = first * FrameCipher.STORED_BYTES;
        long to = Math.min(
                Math.ceilDiv(offset + length, FrameCipher.PLAIN_BYTES) * FrameCipher.STORED_BYTES,
                FrameCipher.storedBytes(encrypted.getPlainBytes()));
        nextFrame = encrypted.getFirstFrame() + first;
        skip = (int) (offset % FrameCipher.PLAIN_BYTES);
        wanted = length;
        read = source.open(from, to - from);
        stored = new ByteFeed(read.bytes(), to - from);
    }

    @Override
    public @Nullable ByteBuf next() throws IOException {
        if (wanted == 0) {
            return null;
        }
        int left = (int) Math.min(stored.remaining(), FRAMES_PER_BUFFER * FrameCipher.STORED_BYTES);
        ByteBuf plain = allocator.directBuffer((int) FrameCipher.plainBytes(left));
        try {
            for (; left > 0; left -= FrameCipher.STORED_BYTES) {
                stored.copyTo(frame.clear(), Math.min(left, FrameCipher.STORED_BYTES));
                cipher.decrypt(nextFrame++, frame, plain);
            }
            int length = (int) Math.min(wanted, plain.readableBytes() - skip);
            ByteBuf part = plain.retainedSlice(skip, length);
            skip = 0;
            wanted -= length;
            return part;
        } finally {
            plain.release();
        }
    }

    void close() {
        stored.close();
        read.cancel().run();
    }
}
