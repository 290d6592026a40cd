package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Puts frames together from bytes as they arrive. A payload gets a direct buffer of its exact size: slices would be
 * composite, and would pin read buffers far larger than the windows account for.
 */
final class FrameReader {
    private static final List<Frame.Type> TYPES = List.of(Frame.Type.values());
    private static final List<Purpose> PURPOSES = List.of(Purpose.values());

    private final ByteBufAllocator allocator;
    private final @Nullable CRC32C crc;
    private final @Nullable FrameSeal seal;
    private final ByteBuffer trailer;

    private final long[] fields = new long[6];
    private int fieldCount;
    private int shift;

    private @Nullable Frame partial;
    private int messageBytesRead;
    private int payloadBytesLeft;
    private @Nullable ByteBuf lent;

    FrameReader(ByteBufAllocator allocator, boolean checksummed, @Nullable FrameSeal seal) {
        this.seal = seal;
        this.trailer = ByteBuffer.allocate(Integer.BYTES + (seal == null ? 0 : Long.BYTES));
        this.allocator = allocator;
        this.crc = checksummed ? new CRC32C() : null;
    }

    /** Consumes bytes up to the end of the next frame. Null if they ran out before that. */
    @Nullable
    Frame read(ByteBuf in) throws ProtocolException {
        int start = in.readerIndex();
        if (partial == null) partial = readHeader(in);
        Frame frame = partial;
        if (frame != null) readBody(in, frame);
        if (crc != null) crc.update(in.nioBuffer(start, in.readerIndex() - start));
        if (frame == null || messageBytesRead < frame.message().length || payloadBytesLeft > 0) return null;
        if (crc != null) {
            while (trailer.hasRemaining()) {
                if (!in.isReadable()) return null;
                trailer.put(in.readByte());
            }
            verify(frame, (int) crc.getValue());
            crc.reset();
        }
        partial = null;
        return frame;
    }

    /**
     * An empty view of what the payload under way still lacks, if that is at least so many bytes. The caller releases
     * it. What it puts there and passes to {@link #read} next needs no copy.
     */
    @Nullable
    ByteBuf lendRestOfPayload(int leastBytes) {
        // Netty reuses its view objects, so an old one must not be recognised.
        lent = null;
        if (partial == null || messageBytesRead < partial.message().length || payloadBytesLeft < leastBytes)
            return null;
        ByteBuf payload = partial.payload();
        lent = payload.retainedSlice(payload.writerIndex(), payloadBytesLeft).clear();
        return lent;
    }

    private void verify(Frame frame, int checksum) throws ProtocolException {
        if (trailer.getInt(0) != checksum) throw new ProtocolException("a frame failed its checksum");
        if (seal != null
                && trailer.getLong(Integer.BYTES)
                        != seal.next(frame, frame.payload().readableBytes(), checksum)) {
            throw new ProtocolException("a frame was forged or repeated on its way");
        }
    }

    void close() {
        if (partial != null) partial.release();
        partial = null;
    }

    private @Nullable Frame readHeader(ByteBuf in) throws ProtocolException {
        while (in.isReadable()) {
            byte next = in.readByte();
            fields[fieldCount] |= (next & 0x7fL) << shift;
            shift += 7;
            if (next < 0) {
                if (shift == 63) throw new ProtocolException("a number in a frame's header is too long");
                continue;
            }
            shift = 0;
            Frame.Type type = TYPES.get((int) (fields[0] & 7));
            if (++fieldCount == 4 + (type.opens() ? 1 : 0) + (type.hasNumber() ? 1 : 0)) return begin(type);
        }
        return null;
    }

    private Frame begin(Frame.Type type) throws ProtocolException {
        if (fields[0] >> 3 >= PURPOSES.size()) throw new ProtocolException("a frame has an unknown purpose");
        if (type.opens() && fields[2] > Frame.MAX_METHOD) throw new ProtocolException("a frame's method is too large");
        long messageBytes = fields[fieldCount - 2];
        long payloadBytes = fields[fieldCount - 1];
        String fault = Frame.sizeFault(messageBytes, payloadBytes);
        if (fault != null) throw new ProtocolException(fault);
        messageBytesRead = 0;
        payloadBytesLeft = (int) payloadBytes;
        trailer.clear();
        var frame = new Frame(
                type,
                PURPOSES.get((int) (fields[0] >> 3)),
                fields[1],
                type.opens() ? (int) fields[2] : 0,
                type.hasNumber() ? fields[fieldCount - 3] : 0,
                messageBytes == 0 ? Frame.NO_MESSAGE : new byte[(int) messageBytes],
                payloadBytes == 0 ? Unpooled.EMPTY_BUFFER : allocator.directBuffer(payloadBytesLeft));
        Arrays.fill(fields, 0);
        fieldCount = 0;
        return frame;
    }

    @SuppressWarnings("ReferenceEquality")
    private void readBody(ByteBuf in, Frame frame) {
        int forMessage = Math.min(in.readableBytes(), frame.message().length - messageBytesRead);
        in.readBytes(frame.message(), messageBytesRead, forMessage);
        messageBytesRead += forMessage;
        int forPayload = Math.min(in.readableBytes(), payloadBytesLeft);
        ByteBuf payload = frame.payload();
        if (in == lent) {
            in.skipBytes(forPayload);
            payload.writerIndex(payload.writerIndex() + forPayload);
        } else if (forPayload > 0) {
            payload.writeBytes(in, forPayload);
        }
        payloadBytesLeft -= forPayload;
    }
}
