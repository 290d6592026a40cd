package io.rackweave.ec;

import java.lang.foreign.MemorySegment;
import java.util.Optional;

/**
 * Arithmetic on whole buffers of any length. Kernels are thread-safe, and all give the same bytes.
 *
 * <p>Every kind of segment works, but only native memory that maps no file is sure to get SIMD.
 */
public interface Kernel {
    /**
     * The fastest kernel that works here, or the one that the system property {@code rackweave.kernel} names.
     *
     * @throws IllegalArgumentException if the property names no kernel that works here
     */
    static Kernel best() {
        return Kernels.best();
    }

    /** One of gfni-avx512, gfni-avx2, avx512, avx2, vector and scalar, if it works on this machine and JVM. */
    static Optional<Kernel> named(String name) {
        return Kernels.named(name);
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
