package io.rackweave.ec;

import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.Arrays;

/** Splits a transform into blocks and groups of rows for {@link VectorLoops}, and does the tail in scalar code. */
final class VectorKernel extends TableKernel {
    static final VectorKernel INSTANCE = new VectorKernel();

    // Small enough that a second group of rows finds the inputs in cache, and that the JIT sees many calls early.
    private static final int BLOCK_BYTES = 8192;

    private VectorKernel() {}

    static boolean isSupported() {
        return VectorLoops.isSupported();
    }

    @Override
    public String name() {
        return "vector, " + VectorLoops.LANES * Byte.SIZE + " bits";
    }

    @Override
    public Transform prepare(Matrix matrix) {
        return new Prepared(matrix);
    }

    private static final class Prepared extends CheckedTransform {
        private final byte[][] tablesByGroup;

        Prepared(Matrix matrix) {
            super(matrix);
            tablesByGroup = new byte[Math.ceilDiv(matrix.rows(), VectorLoops.MAX_ROWS)][];
            Arrays.setAll(tablesByGroup, group -> VectorLoops.tables(matrix, group * VectorLoops.MAX_ROWS));
        }

        @Override
        void run(MemorySegment[] inputs, MemorySegment[] outputs, int length, boolean accumulate) {
            int whole = allNative(inputs) && allNative(outputs) ? length - length % VectorLoops.STEP : 0;
            try {
                runLoops(addresses(inputs), addresses(outputs), whole, accumulate);
            } finally {
                // The loops hold only addresses, which would not keep a collected buffer's memory alive.
                Reference.reachabilityFence(inputs);
                Reference.reachabilityFence(outputs);
            }

            if (whole < length) {
                ScalarKernel.combine(matrix, inputs, outputs, whole, length, accumulate);
            }
        }

        private void runLoops(long[] sources, long[] targets, int whole, boolean accumulate) {
            for (long from = 0; from < whole; from += BLOCK_BYTES) {
                int to = (int) Math.min(whole, from + BLOCK_BYTES);
                for (int group = 0; group < tablesByGroup.length; group++) {
                    int firstRow = group * VectorLoops.MAX_ROWS;
                    VectorLoops.combine(tablesByGroup[group], sources, targets, firstRow, (int) from, to, accumulate);
                }
            }
        }

        private static boolean allNative(MemorySegment[] segments) {
            for (MemorySegment segment : segments) {
                if (!segment.isNative()) {
                    return false;
                }
            }
            return true;
        }

        private static long[] addresses(MemorySegment[] segments) {
            long[] addresses = new long[segments.length];
            for (int i = 0; i < segments.length; i++) {
                addresses[i] = segments[i].address();
            }
            return addresses;
        }
    }
}
