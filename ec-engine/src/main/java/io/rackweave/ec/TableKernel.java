package io.rackweave.ec;

import java.lang.foreign.MemorySegment;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** Gives a kernel its single-buffer operations, as 1-by-1 transforms that are prepared on first use. */
abstract class TableKernel implements Kernel {
    private final AtomicReferenceArray<Transform> byCoefficient = new AtomicReferenceArray<>(256);

    @Override
    public final void multiply(int coefficient, MemorySegment input, MemorySegment output, int length) {
        scaling(coefficient).apply(new MemorySegment[] {input}, new MemorySegment[] {output}, length);
    }

    @Override
    public final void multiplyAccumulate(int coefficient, MemorySegment input, MemorySegment output, int length) {
        scaling(coefficient).accumulate(new MemorySegment[] {input}, new MemorySegment[] {output}, length);
    }

    private Transform scaling(int coefficient) {
        Transform transform = byCoefficient.get(Galois.requireElement(coefficient));
        if (transform == null) {
            transform = prepare(Matrix.ofRows(new int[] {coefficient}));
            byCoefficient.set(coefficient, transform);
        }
        return transform;
    }
}
