package io.rackweave.ec;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class KernelTest {
    private final Random random = new Random(3);

    static List<Kernel> kernels() {
        return List.of(Kernel.scalar(), Kernel.best());
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 15, 16, 17, 63, 64, 65, 127, 128, 129, 4097, 8191, 8192, 8193, 20_000})
    void theVectorKernelAgreesWithTheScalarOneAndStaysWithinTheLength(int length) {
        assertThat(Kernel.best().name()).startsWith("vector");
        for (int rows = 0; rows <= 9; rows++) {
            Matrix matrix = Matrix.of(rows, random.nextInt(12), (row, column) -> random.nextInt(256));
            MemorySegment[] inputs = Segments.random(random, matrix.columns(), length);
            MemorySegment[] actual = Segments.random(random, rows, length + 130);
            MemorySegment[] expected = Segments.heapCopies(actual);

            Kernel.best().prepare(matrix).accumulate(inputs, actual, length);
            Kernel.scalar().prepare(matrix).accumulate(inputs, expected, length);
            Segments.assertSame(actual, expected);

            Kernel.best().prepare(matrix).apply(inputs, actual, length);
            Kernel.scalar().prepare(matrix).apply(inputs, expected, length);
            Segments.assertSame(actual, expected);

            Kernel.best().prepare(matrix).apply(Segments.heapCopies(inputs), actual, length);
            Segments.assertSame(actual, expected);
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

    @ParameterizedTest
    @CsvSource({"-Xmixed", "--add-modules=jdk.incubator.vector -XX:TieredStopAtLevel=1"})
    void aJvmThatCannotRunVectorsFastFallsBackToScalar(String flags) throws Exception {
        var command = new ArrayList<String>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of(flags.split(" ")));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), PrintBest.class.getName()));
        Process process = new ProcessBuilder(command).start();
        assertThat(new String(process.getInputStream().readAllBytes(), UTF_8)).isEqualTo("scalar");
        assertThat(process.waitFor()).isZero();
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

    static final class PrintBest {
        private PrintBest() {}

        public static void main(String[] args) {
            System.out.print(Kernel.best().name());
        }
    }
}
