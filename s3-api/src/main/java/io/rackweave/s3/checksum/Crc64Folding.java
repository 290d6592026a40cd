package io.rackweave.s3.checksum;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Shrinks a long message to about 6 KiB that have the same CRC-64/NVME, with nothing but XORs, which the JIT vectorises.
 *
 * <p>The polynomial divides one of only ten terms: x^753, and x^(753 - t) for each distance t in {@link #taps}. Squaring
 * spreads a polynomial's terms without adding any, so the same holds with 64-bit words in place of bits. Dividing the
 * message by that multiple costs nine XORs a word, and the remainder has the message's CRC.
 */
final class Crc64Folding {
    private static final int DEGREE = 753;

    /** Keeps the whole array within a first-level cache of 32 KiB. */
    private static final int BATCH = 2560;

    /** The last {@code DEGREE} words of the quotient, then input that is not folded yet. */
    private final long[] words = new long[DEGREE + BATCH];

    private final MemorySegment bytes = MemorySegment.ofArray(words);
    private int endByte = DEGREE * Long.BYTES;
    private long seed;

    /** Takes over from a CRC's register. The message that follows must have at least eight bytes. */
    Crc64Folding(long register) {
        seed = ByteOrder.nativeOrder() == ByteOrder.LITTLE_ENDIAN ? register : Long.reverseBytes(register);
    }

    void update(ByteBuffer input) {
        var source = MemorySegment.ofBuffer(input);
        long at = 0;
        while (at < source.byteSize()) {
            int count = (int) Math.min(source.byteSize() - at, bytes.byteSize() - endByte);
            MemorySegment.copy(source, at, bytes, endByte, count);
            at += count;
            endByte += count;
            if (endByte == bytes.byteSize()) {
                fold(words.length);
                System.arraycopy(words, BATCH, words, 0, DEGREE);
                endByte = DEGREE * Long.BYTES;
            }
        }
    }

    /** The short message, whose CRC is to start from a register of zero. Called once. */
    ByteBuffer remainder() {
        int end = endByte / Long.BYTES;
        fold(end);
        // The last words belong to the remainder, not the quotient, so take back what they added to each other.
        var last = new long[2 * DEGREE];
        System.arraycopy(words, end - DEGREE, last, DEGREE, DEGREE);
        for (int i = DEGREE; i < last.length; i++) words[end - last.length + i] ^= taps(last, i);
        int start = (end - DEGREE) * Long.BYTES;
        return ByteBuffer.wrap(bytes.asSlice(start, endByte - start).toArray(ValueLayout.JAVA_BYTE));
    }

    private void fold(int end) {
        long[] quotient = words;
        quotient[DEGREE] ^= seed;
        seed = 0;
        for (int i = DEGREE; i < end; i++) quotient[i] ^= taps(quotient, i);
    }

    private static long taps(long[] w, int i) {
        return w[i - 212]
                ^ w[i - 224]
                ^ w[i - 259]
                ^ w[i - 454]
                ^ w[i - 527]
                ^ w[i - 563]
                ^ w[i - 625]
                ^ w[i - 706]
                ^ w[i - DEGREE];
    }
}
