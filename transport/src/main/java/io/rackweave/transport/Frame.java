package io.rackweave.transport;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.rackweave.config.NodeId;
import io.rackweave.transport.PeerException.Kind;
import java.nio.charset.StandardCharsets;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The unit of the wire. Whoever holds a frame owns its payload.
 *
 * @param id the call or stream; the dialler numbers them from 1
 * @param method CALL and OPEN only
 * @param number OPEN: patience in milliseconds; CREDIT: bytes; FAIL: {@link #FAILED} or {@link #TIMED_OUT}
 */
@SuppressWarnings("ArrayRecordComponent")
record Frame(Type type, Purpose purpose, long id, int method, long number, byte[] message, ByteBuf payload) {
    static final int MAX_MESSAGE_BYTES = 16 << 20;
    static final int MAX_PAYLOAD_BYTES = 8 << 20;
    static final int MAX_METHOD = 0x0fff_ffff;
    static final long FAILED = 0;
    static final long TIMED_OUT = 1;
    static final byte[] NO_MESSAGE = {};

    /** Keeps a flood of tiny frames within the limits that are set in bytes. */
    private static final int BOOKKEEPING_BYTES = 256;

    /** The order gives the codes on the wire. */
    enum Type {
        CALL,
        OPEN,
        DATA,
        FINISH,
        CREDIT,
        REPLY,
        FAIL,
        CANCEL;

        boolean opens() {
            return this == CALL || this == OPEN;
        }

        boolean hasNumber() {
            return this == OPEN || this == CREDIT || this == FAIL;
        }
    }

    static Frame signal(Type type, Purpose purpose, long id, long number) {
        return new Frame(type, purpose, id, 0, number, NO_MESSAGE, Unpooled.EMPTY_BUFFER);
    }

    static Frame failure(Purpose purpose, long id, long code, String reason) {
        return new Frame(
                Type.FAIL, purpose, id, 0, code, reason.getBytes(StandardCharsets.UTF_8), Unpooled.EMPTY_BUFFER);
    }

    /** A 28-bit hash of the name, which fits four bytes as a varint. */
    static int codeOf(Method<?, ?> method) {
        var crc = new CRC32C();
        crc.update(method.name().getBytes(StandardCharsets.UTF_8));
        return (int) (crc.getValue() & MAX_METHOD);
    }

    /** Why a frame of these sizes cannot travel, or null if it can. */
    static @Nullable String sizeFault(long messageBytes, long payloadBytes) {
        if (messageBytes > MAX_MESSAGE_BYTES)
            return "a message of " + messageBytes + " bytes is over the limit of 16 MiB";
        if (payloadBytes > MAX_PAYLOAD_BYTES)
            return "a payload of " + payloadBytes + " bytes is over the limit of 8 MiB";
        return null;
    }

    static long weightOf(ByteBuf payload) {
        return (long) payload.readableBytes() + BOOKKEEPING_BYTES;
    }

    /** What this frame counts for in windows and backlogs. */
    long weight() {
        return weightOf(payload) + message.length;
    }

    /** The failure that a FAIL frame reports. */
    PeerException toException(NodeId peer, Method<?, ?> called) {
        Kind kind = number == TIMED_OUT ? Kind.TIMED_OUT : Kind.FAILED;
        return new PeerException(peer, kind, called.name() + ": " + new String(message, StandardCharsets.UTF_8));
    }

    Frame withPayload(ByteBuf other) {
        return new Frame(type, purpose, id, method, number, message, other);
    }

    void release() {
        payload.release();
    }
}
