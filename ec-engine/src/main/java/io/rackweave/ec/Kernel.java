package io.rackweave.ec;

import java.lang.foreign.MemorySegment;

/**
 * Arithmetic on whole buffers of any length. Kernels are thread-safe, and all give the same bytes.
 *
 * <p>Heap segments work, but only native ones get SIMD.
 */
public interface Kernel {
    /** The Vector API kernel where this JVM can run it fast, else the scalar one. */
    static Kernel best() {
        boolean hasModule =
                ModuleLayer.boot().findModule("jdk.incubator.vector").isPresent();
        // Only the C2 compiler turns the Vector API into SIMD. Without it, the API is far slower than plain loops.
        String mode = System.getProperty("java.vm.info", "");
        boolean hasC2 = !mode.contains("emulated-client") && !mode.contains("interpreted mode");
        return hasModule && hasC2 && VectorKernel.isSupported() ? VectorKernel.INSTANCE : scalar();
    }

    static Kernel scalar() {
        return ScalarKernel.INSTANCE;
    }

    /** A short description for logs and benchmarks. */
    String name();

    /** Builds the lookup tables for a matrix. Keep the result when the matrix is used again. */
    Transform prepare(Matrix matrix);

    /** {@code output = coefficient * input}. The two may be the same memory. */
    void multiply(int coefficient, MemorySegment input, MemorySegment output, int length);

    /** {@code output += coefficient * input}. */
    void multiplyAccumulate(int coefficient, MemorySegment input, MemorySegment output, int length);

    /** {@code output += input}. */
    default void xor(MemorySegment input, MemorySegment output, int length) {
        multiplyAccumulate(1, input, output, length);
    }
}
