package io.rackweave.s3.checksum;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * CRC-64/NVME, which S3 stores when a client names no checksum. Java has no carry-less multiply, so short input goes
 * through tables, a word at a time, and long input is first made short by {@link Crc64Folding}.
 */
final class Crc64Nvme implements Hasher {
    /** Below this, setting up the folding and hashing its remainder cost more than they save. */
    private static final int FOLD_FROM_BYTES = 32 << 10;

    private static final long[] TABLE = table();

    private long register = -1;
    private long length;
    private @Nullable Crc64Folding folding;

    /** Entry {@code 256 * i + b} is byte {@code b} at place {@code i} of a word, moved past one word. */
    private static long[] table() {
        long shift = CrcPolynomial.NVME.shiftBy(Long.BYTES);
        var table = new long[Long.BYTES * 256];
        for (int i = 0; i < table.length; i++) {
            table[i] = CrcPolynomial.NVME.multiply((long) (i % 256) << (i / 256 * Byte.SIZE), shift);
        }
        return table;
    }

    @Override
    public void update(ByteBuffer bytes) {
        length += bytes.remaining();
        if (folding == null && length >= FOLD_FROM_BYTES && bytes.remaining() >= Long.BYTES) {
            folding = new Crc64Folding(register);
        }
        if (folding != null) folding.update(bytes);
        else register = advance(register, bytes);
    }

    @Override
    public byte[] finish() {
        return Hashers.bigEndian(~(folding == null ? register : advance(0, folding.remainder())), Long.BYTES);
    }

    private static long advance(long register, ByteBuffer bytes) {
        var words = bytes.slice().order(ByteOrder.LITTLE_ENDIAN);
        long crc = register;
        int at = 0;
        for (; at + Long.BYTES <= words.limit(); at += Long.BYTES) crc = pastWord(crc ^ words.getLong(at));
        for (; at < words.limit(); at++) crc = (crc >>> 8) ^ TABLE[7 * 256 + (((int) crc ^ words.get(at)) & 255)];
        return crc;
    }

    private static long pastWord(long word) {
        int low = (int) word;
        int high = (int) (word >>> 32);
        return TABLE[low & 255]
                ^ TABLE[256 + ((low >>> 8) & 255)]
                ^ TABLE[512 + ((low >>> 16) & 255)]
                ^ TABLE[768 + (low >>> 24)]
                ^ TABLE[1024 + (high & 255)]
                ^ TABLE[1280 + ((high >>> 8) & 255)]
                ^ TABLE[1536 + ((high >>> 16) & 255)]
                ^ TABLE[1792 + (high >>> 24)];
    }
}
