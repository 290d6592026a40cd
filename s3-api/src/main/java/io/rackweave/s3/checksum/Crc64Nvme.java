package io.rackweave.s3.checksum;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * CRC-64/NVME, which S3 stores when a client names no checksum. Java has no carry-less multiply, so this uses tables.
 * Four lanes each take every fourth word, because one lane would spend its time waiting for its own look-ups.
 */
final class Crc64Nvme implements Hasher {
    private static final int BLOCK = 4 * Long.BYTES;
    private static final long[] PAST_WORD = table(Long.BYTES);
    private static final long[] PAST_BLOCK = table(BLOCK);

    private long state = -1;

    /** Entry {@code 256 * i + b} is byte {@code b} at place {@code i} of a word, moved past so many bytes. */
    private static long[] table(int bytes) {
        long shift = CrcPolynomial.NVME.shiftBy(bytes);
        var table = new long[Long.BYTES * 256];
        for (int i = 0; i < table.length; i++) {
            table[i] = CrcPolynomial.NVME.multiply((long) (i % 256) << (i / 256 * Byte.SIZE), shift);
        }
        return table;
    }

    @Override
    public void update(ByteBuffer bytes) {
        var words = bytes.slice().order(ByteOrder.LITTLE_ENDIAN);
        int end = words.limit();
        int at = end - end % BLOCK;
        long crc = at == 0 ? state : blocks(state, words, at);
        for (; at + Long.BYTES <= end; at += Long.BYTES) crc = advance(PAST_WORD, crc ^ words.getLong(at));
        for (; at < end; at++) crc = (crc >>> 8) ^ PAST_WORD[7 * 256 + (((int) crc ^ words.get(at)) & 255)];
        state = crc;
    }

    private static long blocks(long crc, ByteBuffer words, int length) {
        long a = crc;
        long b = 0;
        long c = 0;
        long d = 0;
        int last = length - BLOCK;
        for (int at = 0; at < last; at += BLOCK) {
            a = advance(PAST_BLOCK, a ^ words.getLong(at));
            b = advance(PAST_BLOCK, b ^ words.getLong(at + 8));
            c = advance(PAST_BLOCK, c ^ words.getLong(at + 16));
            d = advance(PAST_BLOCK, d ^ words.getLong(at + 24));
        }
        long joined = advance(PAST_WORD, a ^ words.getLong(last));
        joined = advance(PAST_WORD, joined ^ b ^ words.getLong(last + 8));
        joined = advance(PAST_WORD, joined ^ c ^ words.getLong(last + 16));
        return advance(PAST_WORD, joined ^ d ^ words.getLong(last + 24));
    }

    private static long advance(long[] table, long word) {
        int low = (int) word;
        int high = (int) (word >>> 32);
        return table[low & 255]
                ^ table[256 + ((low >>> 8) & 255)]
                ^ table[512 + ((low >>> 16) & 255)]
                ^ table[768 + (low >>> 24)]
                ^ table[1024 + (high & 255)]
                ^ table[1280 + ((high >>> 8) & 255)]
                ^ table[1536 + ((high >>> 16) & 255)]
                ^ table[1792 + (high >>> 24)];
    }

    @Override
    public byte[] finish() {
        return Hashers.bigEndian(~state, Long.BYTES);
    }
}
