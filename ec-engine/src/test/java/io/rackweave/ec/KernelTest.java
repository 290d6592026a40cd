package io.rackweave.ec;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class KernelTest {
    private final Random random = new Random(3);

    static List<Named<Kernel>> kernels() {
        return Kernels.NAMES.stream()
                .flatMap(name -> Kernel.named(name).map(kernel -> Named.of(name, kernel)).stream())
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 15, 16, 17, 63, 64, 65, 127, 128, 129, 4097, 8191, 8192, 8193, 20_000})
    void everyKernelAgreesWithTheScalarOneAndStaysWithinTheLength(int length) {
        for (int rows = 0; rows <= 9; rows++) {
            assertAllAgree(rows, random.nextInt(12), length);
        }
    }

    @ParameterizedTest
    @CsvSource({"2,0,200", "4,12,321", "5,13,321", "3,24,321", "9,25,321", "1,255,129", "2,2,65536", "5,13,65729"})
    void tilesAndBlocksJoinUp(int rows, int columns, int length) {
        assertAllAgree(rows, columns, length);
    }

    private void assertAllAgree(int rows, int columns, int length) {
        int guard = 130;
        Matrix matrix = Matrix.of(rows, columns, (_, _) -> random.nextInt(256));
        MemorySegment[] inputs = Segments.random(random, columns, length);
        MemorySegment[] heapInputs = Segments.heapCopies(inputs);
        MemorySegment[] before = Segments.random(random, rows, guard + length + guard);
        MemorySegment[] added = Segments.heapCopies(before);
        MemorySegment[] replaced = Segments.heapCopies(before);
        Kernel.scalar().prepare(matrix).accumulate(inputs, from(guard, added), length);
        Kernel.scalar().prepare(matrix).apply(inputs, from(guard, replaced), length);

        for (Named<Kernel> kernel : kernels()) {
            Transform transform = kernel.getPayload().prepare(matrix);
            MemorySegment[] actual = Segments.random(random, rows, guard + length + guard);
            Arrays.setAll(actual, row -> actual[row].copyFrom(before[row]));
            transform.accumulate(inputs, from(guard, actual), length);
            Segments.assertSame(actual, added);
            transform.apply(inputs, from(guard, actual), length);
            Segments.assertSame(actual, replaced);

            MemorySegment[] onHeap = Segments.heapCopies(before);
            transform.apply(heapInputs, from(guard, onHeap), length);
            Segments.assertSame(onHeap, replaced);
            Segments.assertSame(inputs, heapInputs);
        }
    }

    private static MemorySegment[] from(int offset, MemorySegment[] segments) {
        return Arrays.stream(segments).map(segment -> segment.asSlice(offset)).toArray(MemorySegment[]::new);
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void aLoneOutputMayBeAnyOfTheInputs(Kernel kernel) {
        Matrix matrix = Matrix.of(1, 14, (_, _) -> random.nextInt(1, 256));
        for (int column = 0; column < matrix.columns(); column++) {
            MemorySegment[] inputs = Segments.random(random, matrix.columns(), 300);
            MemorySegment[] expected = Segments.random(random, 1, 300);
            MemorySegment[] output = {inputs[column]};
            Kernel.scalar().prepare(matrix).apply(inputs, expected, 300);
            kernel.prepare(matrix).apply(inputs, output, 300);
            Segments.assertSame(output, expected);
        }
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void singleBufferOperationsFollowTheField(Kernel kernel) {
        int length = 300;
        for (int coefficient = 0; coefficient < 256; coefficient++) {
            MemorySegment[] buffers = Segments.random(random, 3, length);
            MemorySegment[] before = Segments.heapCopies(buffers);
            kernel.multiplyAccumulate(coefficient, buffers[0], buffers[1], length);
            kernel.xor(buffers[0], buffers[2], length);
            kernel.multiply(coefficient, buffers[0], buffers[0], length);
            for (int i = 0; i < length; i++) {
                int product = Galois.multiply(coefficient, at(before[0], i));
                assertEquals(product, at(buffers[0], i));
                assertEquals(product ^ at(before[1], i), at(buffers[1], i));
                assertEquals(at(before[0], i) ^ at(before[2], i), at(buffers[2], i));
            }
        }
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void unusableBuffersAreRefused(Kernel kernel) {
        MemorySegment good = Arena.ofAuto().allocate(256);
        MemorySegment closed;
        try (Arena arena = Arena.ofConfined()) {
            closed = arena.allocate(256);
        }
        assertThrows(IndexOutOfBoundsException.class, () -> kernel.xor(good, good.asSlice(128), 256));
        assertThrows(IndexOutOfBoundsException.class, () -> kernel.xor(good.asSlice(128), good, 256));
        assertThrows(IndexOutOfBoundsException.class, () -> kernel.xor(good, good, -1));
        assertThrows(IllegalArgumentException.class, () -> kernel.xor(good, good.asReadOnly(), 256));
        assertThrows(IllegalArgumentException.class, () -> kernel.multiply(256, good, good, 256));
        assertThrows(IllegalStateException.class, () -> kernel.xor(closed, good, 256));
    }

    @Test
    void theNumberOfBuffersMustFitTheMatrix() {
        Transform transform = Kernel.best().prepare(Matrix.ofRows(new int[] {1, 2}));
        MemorySegment[] one = Segments.random(random, 1, 64);
        assertThrows(IllegalArgumentException.class, () -> transform.apply(one, one, 64));
    }

    private static int at(MemorySegment segment, int offset) {
        return segment.get(JAVA_BYTE, offset) & 0xff;
    }
}
