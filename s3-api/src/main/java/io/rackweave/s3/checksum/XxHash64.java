package io.rackweave.s3.checksum;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** XXH64 with seed 0, which hash4j does not offer. */
final class XxHash64 implements Hasher {
    private static final long PRIME1 = 0x9E3779B185EBCA87L;
    private static final long PRIME2 = 0xC2B2AE3D27D4EB4FL;
    private static final long PRIME3 = 0x165667B19E3779F9L;
    private static final long PRIME4 = 0x85EBCA77C2B2AE63L;
    private static final long PRIME5 = 0x27D4EB2F165667C5L;
    private static final int STRIPE = 32;

    @SuppressWarnings("ConstantOverflow") // The algorithm works modulo 2^64.
    private final long[] lanes = {PRIME1 + PRIME2, PRIME2, 0, -PRIME1};

    private final ByteBuffer pending = ByteBuffer.allocate(128 * STRIPE).order(ByteOrder.LITTLE_ENDIAN);
    private long length;

    @Override
    public void update(ByteBuffer bytes) {
        length += bytes.remaining();
        while (bytes.hasRemaining()) {
            int count = Math.min(bytes.remaining(), pending.remaining());
            pending.put(bytes.slice(bytes.position(), count)).flip();
            bytes.position(bytes.position() + count);
            while (pending.remaining() >= STRIPE) {
                for (int i = 0; i < lanes.length; i++) lanes[i] = round(lanes[i], pending.getLong());
            }
            pending.compact();
        }
    }

    @Override
    public byte[] finish() {
        long hash = (length < STRIPE ? PRIME5 : mergeLanes()) + length;
        pending.flip();
        while (pending.remaining() >= Long.BYTES) {
            hash = Long.rotateLeft(hash ^ round(0, pending.getLong()), 27) * PRIME1 + PRIME4;
        }
        if (pending.remaining() >= Integer.BYTES) {
            hash = Long.rotateLeft(hash ^ (Integer.toUnsignedLong(pending.getInt()) * PRIME1), 23) * PRIME2 + PRIME3;
        }
        while (pending.hasRemaining()) {
            hash = Long.rotateLeft(hash ^ (Byte.toUnsignedLong(pending.get()) * PRIME5), 11) * PRIME1;
        }
        hash = (hash ^ (hash >>> 33)) * PRIME2;
        hash = (hash ^ (hash >>> 29)) * PRIME3;
        return Hashers.bigEndian(hash ^ (hash >>> 32), Long.BYTES);
    }

    private long mergeLanes() {
        long hash = Long.rotateLeft(lanes[0], 1)
                + Long.rotateLeft(lanes[1], 7)
                + Long.rotateLeft(lanes[2], 12)
                + Long.rotateLeft(lanes[3], 18);
        for (long lane : lanes) hash = (hash ^ round(0, lane)) * PRIME1 + PRIME4;
        return hash;
    }

    private static long round(long lane, long word) {
        return Long.rotateLeft(lane + word * PRIME2, 31) * PRIME1;
    }
}
