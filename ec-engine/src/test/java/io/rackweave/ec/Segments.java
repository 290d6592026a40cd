package io.rackweave.ec;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Random;

final class Segments {
    private Segments() {}

    /** Native segments of random bytes at random alignments. */
    static MemorySegment[] random(Random random, int count, int length) {
        var segments = new MemorySegment[count];
        for (int i = 0; i < count; i++) {
            int skew = random.nextInt(64);
            byte[] bytes = new byte[skew + length];
            random.nextBytes(bytes);
            segments[i] = Arena.ofAuto().allocateFrom(JAVA_BYTE, bytes).asSlice(skew);
        }
        return segments;
    }

    static MemorySegment[] heapCopies(MemorySegment[] segments) {
        return Arrays.stream(segments)
                .map(segment -> MemorySegment.ofArray(segment.toArray(JAVA_BYTE)))
                .toArray(MemorySegment[]::new);
    }

    static void assertSame(MemorySegment[] actual, MemorySegment[] expected) {
        assertEquals(expected.length, actual.length);
        for (int i = 0; i < expected.length; i++) {
            assertArrayEquals(expected[i].toArray(JAVA_BYTE), actual[i].toArray(JAVA_BYTE));
        }
    }
}
