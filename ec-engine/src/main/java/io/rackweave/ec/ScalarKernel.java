package io.rackweave.ec;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** One table lookup per byte: the fallback, and the oracle for the other kernels. */
final class ScalarKernel extends TableKernel {
    static final ScalarKernel INSTANCE = new ScalarKernel();

    private static final int BLOCK_BYTES = 4096;
    private static final byte[][] PRODUCTS = new byte[256][256];

    static {
        for (int a = 0; a < 256; a++) {
            for (int b = 0; b < 256; b++) {
                PRODUCTS[a][b] = (byte) Galois.multiply(a, b);
            }
        }
    }

    private ScalarKernel() {}

    @Override
    public String name() {
        return "scalar";
    }

    @Override
    public Transform prepare(Matrix matrix) {
        return new CheckedTransform(matrix) {
            @Override
            void run(MemorySegment[] inputs, MemorySegment[] outputs, int length, boolean accumulate) {
                combine(matrix, inputs, outputs, 0, length, accumulate);
            }
        };
    }

    /** Works on the bytes from {@code from} up to {@code to}. */
    static void combine(
            Matrix matrix, MemorySegment[] inputs, MemorySegment[] outputs, int from, int to, boolean accumulate) {
        byte[] input = new byte[Math.min(BLOCK_BYTES, to - from)];
        byte[] sum = new byte[input.length];
        for (long offset = from; offset < to; offset += BLOCK_BYTES) {
            int count = (int) Math.min(BLOCK_BYTES, to - offset);
            for (int row = 0; row < outputs.length; row++) {
                if (accumulate) {
                    MemorySegment.copy(outputs[row], JAVA_BYTE, offset, sum, 0, count);
                } else {
                    Arrays.fill(sum, (byte) 0);
                }
                for (int column = 0; column < inputs.length; column++) {
                    MemorySegment.copy(inputs[column], JAVA_BYTE, offset, input, 0, count);
                    addProducts(PRODUCTS[matrix.get(row, column)], input, sum, count);
                }
                MemorySegment.copy(sum, 0, outputs[row], JAVA_BYTE, offset, count);
            }
        }
    }

    private static void addProducts(byte[] products, byte[] input, byte[] sum, int count) {
        for (int i = 0; i < count; i++) {
            sum[i] ^= products[input[i] & 0xff];
        }
    }
}
