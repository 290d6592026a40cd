package io.rackweave.ec;

import java.lang.foreign.MemorySegment;

/** Checks every argument before a byte is written. The SIMD loops check no bounds and rely on that. */
abstract class CheckedTransform implements Transform {
    final Matrix matrix;

    CheckedTransform(Matrix matrix) {
        this.matrix = matrix;
    }

    abstract void run(MemorySegment[] inputs, MemorySegment[] outputs, int length, boolean accumulate);

    @Override
    public final void apply(MemorySegment[] inputs, MemorySegment[] outputs, int length) {
        check(inputs, outputs, length);
        run(inputs, outputs, length, false);
    }

    @Override
    public final void accumulate(MemorySegment[] inputs, MemorySegment[] outputs, int length) {
        check(inputs, outputs, length);
        run(inputs, outputs, length, true);
    }

    private void check(MemorySegment[] inputs, MemorySegment[] outputs, int length) {
        if (inputs.length != matrix.columns() || outputs.length != matrix.rows()) {
            throw new IllegalArgumentException("expected %d inputs and %d outputs, but got %d and %d"
                    .formatted(matrix.columns(), matrix.rows(), inputs.length, outputs.length));
        }
        for (MemorySegment input : inputs) {
            checkUsable(input, length);
        }
        for (MemorySegment output : outputs) {
            checkUsable(output, length);
            if (output.isReadOnly()) {
                throw new IllegalArgumentException("an output is read-only");
            }
        }
    }

    private static void checkUsable(MemorySegment segment, int length) {
        if (length < 0 || length > segment.byteSize()) {
            throw new IndexOutOfBoundsException("length " + length + " in a buffer of " + segment.byteSize());
        }
        if (!segment.scope().isAlive() || !segment.isAccessibleBy(Thread.currentThread())) {
            throw new IllegalStateException("a buffer is closed or belongs to another thread");
        }
    }
}
