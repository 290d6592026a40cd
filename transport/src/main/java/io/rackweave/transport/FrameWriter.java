package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Writes frames to a channel, gathering headers and small payloads in one buffer. Runs on the event loop. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write with a void promise reaches exceptionCaught.
final class FrameWriter {
    /** Up to this size, a copy is cheaper than a buffer of its own in the write. */
    private static final int COPY_LIMIT_BYTES = 4096;

    private final Channel channel;
    private final @Nullable CRC32C crc;
    private final @Nullable FrameSeal seal;
    private @Nullable ByteBuf gathered;

    FrameWriter(Channel channel, boolean checksummed, @Nullable FrameSeal seal) {
        this.seal = seal;
        this.channel = channel;
        this.crc = checksummed ? new CRC32C() : null;
    }

    /** Takes over the frame, and returns its size on the wire. */
    @SuppressWarnings("EnumOrdinal")
    int write(Frame frame) {
        try {
            ByteBuf payload = frame.payload();
            int payloadBytes = payload.readableBytes();
            ByteBuf out = gathered();
            int start = out.writerIndex();
            out.writeByte(frame.purpose().ordinal() << 3 | frame.type().ordinal());
            writeVarint(out, frame.id());
            if (frame.type().opens()) writeVarint(out, frame.method());
            if (frame.type().hasNumber()) writeVarint(out, frame.number());
            writeVarint(out, frame.message().length);
            writeVarint(out, payloadBytes);
            out.writeBytes(frame.message());
            int headBytes = out.writerIndex() - start;
            if (crc != null) {
                crc.reset();
                crc.update(out.nioBuffer(start, headBytes));
                for (ByteBuffer part : payload.nioBuffers()) crc.update(part);
            }
            if (payloadBytes > COPY_LIMIT_BYTES) {
                writeGathered();
                // A slice, because writing moves the reader index and the sender may have kept the buffer.
                channel.write(payload.retainedSlice(), channel.voidPromise());
            } else if (payloadBytes > 0) {
                out.writeBytes(payload, payload.readerIndex(), payloadBytes);
            }
            if (crc == null) return headBytes + payloadBytes;
            gathered().writeInt((int) crc.getValue());
            if (seal == null) return headBytes + payloadBytes + Integer.BYTES;
            gathered().writeLong(seal.next(frame, payloadBytes, (int) crc.getValue()));
            return headBytes + payloadBytes + Integer.BYTES + Long.BYTES;
        } finally {
            frame.release();
        }
    }

    void flush() {
        writeGathered();
        channel.flush();
    }

    private ByteBuf gathered() {
        if (gathered == null) gathered = channel.alloc().directBuffer(1024);
        return gathered;
    }

    private void writeGathered() {
        ByteBuf full = gathered;
        gathered = null;
        if (full != null) channel.write(full, channel.voidPromise());
    }

    private static void writeVarint(ByteBuf out, long value) {
        long rest = value;
        for (; rest >= 0x80; rest >>>= 7) out.writeByte((int) (rest & 0x7f) | 0x80);
        out.writeByte((int) rest);
    }
}
