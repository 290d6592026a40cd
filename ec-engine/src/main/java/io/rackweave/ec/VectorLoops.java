package io.rackweave.ec;

import static jdk.incubator.vector.ByteVector.fromArray;
import static jdk.incubator.vector.ByteVector.fromMemorySegment;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * The SIMD loops. A product is the sum of two 16-entry table lookups, one for each half of the byte.
 *
 * <p>The repetition is needed. Sums stay in registers only as local variables, so there is a loop for each number of
 * rows. And no helper takes or returns a vector: when the JIT declines to inline one, the vector goes on the heap.
 */
final class VectorLoops {
    static final int MAX_ROWS = 4;

    private static final VectorSpecies<Byte> SPECIES = ByteVector.SPECIES_PREFERRED;

    static final int LANES = SPECIES.length();

    /** The loops take whole multiples of this many bytes: two vectors, a and b, which share each table load. */
    static final int STEP = 2 * LANES;

    private static final int TABLE_BYTES = 2 * LANES;

    // One constant segment lets the JIT drop the type and liveness checks that each buffer would cost per load.
    private static final MemorySegment MEMORY = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    // Where a sum starts when it replaces the output. Choosing an address keeps the loops free of vector branches.
    private static final long ZEROS = Arena.global().allocate(LANES, LANES).address();

    private static final ByteOrder ORDER = ByteOrder.nativeOrder();

    private VectorLoops() {}

    static boolean isSupported() {
        return LANES >= 16 && Integer.bitCount(LANES) == 1;
    }

    /** The tables of up to {@link #MAX_ROWS} rows, in the order in which the loops read them. */
    static byte[] tables(Matrix matrix, int firstRow) {
        int rows = Math.min(MAX_ROWS, matrix.rows() - firstRow);
        byte[] tables = new byte[matrix.columns() * rows * TABLE_BYTES];
        for (int column = 0; column < matrix.columns(); column++) {
            for (int row = 0; row < rows; row++) {
                int coefficient = matrix.get(firstRow + row, column);
                int at = (column * rows + row) * TABLE_BYTES;
                // A table repeats every 16 lanes, so an index needs no masking down to its nibble.
                for (int lane = 0; lane < LANES; lane++) {
                    tables[at + lane] = (byte) Galois.multiply(coefficient, lane & 0xf);
                    tables[at + LANES + lane] = (byte) Galois.multiply(coefficient, (lane & 0xf) << 4);
                }
            }
        }
        return tables;
    }

    /** Computes up to {@link #MAX_ROWS} outputs, starting with {@code row}. */
    static void combine(byte[] tables, long[] sources, long[] targets, int row, int from, int to, boolean accumulate) {
        switch (targets.length - row) {
            case 1 -> oneRow(tables, sources, targets, row, from, to, accumulate);
            case 2 -> twoRows(tables, sources, targets, row, from, to, accumulate);
            case 3 -> threeRows(tables, sources, targets, row, from, to, accumulate);
            default -> fourRows(tables, sources, targets, row, from, to, accumulate);
        }
    }

    private static void oneRow(
            byte[] tables, long[] sources, long[] targets, int row, int from, int to, boolean accumulate) {
        long target0 = targets[row];
        for (int offset = from; offset < to; offset += STEP) {
            ByteVector a0 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target0 + offset : ZEROS, ORDER);
            ByteVector b0 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target0 + offset + LANES : ZEROS, ORDER);
            for (int column = 0; column < sources.length; column++) {
                ByteVector lowA = fromMemorySegment(SPECIES, MEMORY, sources[column] + offset, ORDER);
                ByteVector highA = lowA.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector lowB = fromMemorySegment(SPECIES, MEMORY, sources[column] + offset + LANES, ORDER);
                ByteVector highB = lowB.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                int at = column * 2 * LANES;
                ByteVector lows = fromArray(SPECIES, tables, at);
                ByteVector highs = fromArray(SPECIES, tables, at + LANES);
                a0 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a0);
                b0 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b0);
            }
            a0.intoMemorySegment(MEMORY, target0 + offset, ORDER);
            b0.intoMemorySegment(MEMORY, target0 + offset + LANES, ORDER);
        }
    }

    private static void twoRows(
            byte[] tables, long[] sources, long[] targets, int row, int from, int to, boolean accumulate) {
        long target0 = targets[row];
        long target1 = targets[row + 1];
        for (int offset = from; offset < to; offset += STEP) {
            ByteVector a0 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target0 + offset : ZEROS, ORDER);
            ByteVector b0 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target0 + offset + LANES : ZEROS, ORDER);
            ByteVector a1 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target1 + offset : ZEROS, ORDER);
            ByteVector b1 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target1 + offset + LANES : ZEROS, ORDER);
            for (int column = 0; column < sources.length; column++) {
                ByteVector lowA = fromMemorySegment(SPECIES, MEMORY, sources[column] + offset, ORDER);
                ByteVector highA = lowA.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector lowB = fromMemorySegment(SPECIES, MEMORY, sources[column] + offset + LANES, ORDER);
                ByteVector highB = lowB.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                int at = column * 4 * LANES;
                ByteVector lows = fromArray(SPECIES, tables, at);
                ByteVector highs = fromArray(SPECIES, tables, at + LANES);
                a0 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a0);
                b0 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b0);
                lows = fromArray(SPECIES, tables, at + 2 * LANES);
                highs = fromArray(SPECIES, tables, at + 3 * LANES);
                a1 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a1);
                b1 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b1);
            }
            a0.intoMemorySegment(MEMORY, target0 + offset, ORDER);
            b0.intoMemorySegment(MEMORY, target0 + offset + LANES, ORDER);
            a1.intoMemorySegment(MEMORY, target1 + offset, ORDER);
            b1.intoMemorySegment(MEMORY, target1 + offset + LANES, ORDER);
        }
    }

    private static void threeRows(
            byte[] tables, long[] sources, long[] targets, int row, int from, int to, boolean accumulate) {
        long target0 = targets[row];
        long target1 = targets[row + 1];
        long target2 = targets[row + 2];
        for (int offset = from; offset < to; offset += STEP) {
            ByteVector a0 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target0 + offset : ZEROS, ORDER);
            ByteVector b0 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target0 + offset + LANES : ZEROS, ORDER);
            ByteVector a1 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target1 + offset : ZEROS, ORDER);
            ByteVector b1 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target1 + offset + LANES : ZEROS, ORDER);
            ByteVector a2 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target2 + offset : ZEROS, ORDER);
            ByteVector b2 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target2 + offset + LANES : ZEROS, ORDER);
            for (int column = 0; column < sources.length; column++) {
                ByteVector lowA = fromMemorySegment(SPECIES, MEMORY, sources[column] + offset, ORDER);
                ByteVector highA = lowA.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector lowB = fromMemorySegment(SPECIES, MEMORY, sources[column] + offset + LANES, ORDER);
                ByteVector highB = lowB.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                int at = column * 6 * LANES;
                ByteVector lows = fromArray(SPECIES, tables, at);
                ByteVector highs = fromArray(SPECIES, tables, at + LANES);
                a0 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a0);
                b0 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b0);
                lows = fromArray(SPECIES, tables, at + 2 * LANES);
                highs = fromArray(SPECIES, tables, at + 3 * LANES);
                a1 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a1);
                b1 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b1);
                lows = fromArray(SPECIES, tables, at + 4 * LANES);
                highs = fromArray(SPECIES, tables, at + 5 * LANES);
                a2 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a2);
                b2 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b2);
            }
            a0.intoMemorySegment(MEMORY, target0 + offset, ORDER);
            b0.intoMemorySegment(MEMORY, target0 + offset + LANES, ORDER);
            a1.intoMemorySegment(MEMORY, target1 + offset, ORDER);
            b1.intoMemorySegment(MEMORY, target1 + offset + LANES, ORDER);
            a2.intoMemorySegment(MEMORY, target2 + offset, ORDER);
            b2.intoMemorySegment(MEMORY, target2 + offset + LANES, ORDER);
        }
    }

    private static void fourRows(
            byte[] tables, long[] sources, long[] targets, int row, int from, int to, boolean accumulate) {
        long target0 = targets[row];
        long target1 = targets[row + 1];
        long target2 = targets[row + 2];
        long target3 = targets[row + 3];
        for (int offset = from; offset < to; offset += STEP) {
            ByteVector a0 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target0 + offset : ZEROS, ORDER);
            ByteVector b0 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target0 + offset + LANES : ZEROS, ORDER);
            ByteVector a1 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target1 + offset : ZEROS, ORDER);
            ByteVector b1 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target1 + offset + LANES : ZEROS, ORDER);
            ByteVector a2 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target2 + offset : ZEROS, ORDER);
            ByteVector b2 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target2 + offset + LANES : ZEROS, ORDER);
            ByteVector a3 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target3 + offset : ZEROS, ORDER);
            ByteVector b3 = fromMemorySegment(SPECIES, MEMORY, accumulate ? target3 + offset + LANES : ZEROS, ORDER);
            for (int column = 0; column < sources.length; column++) {
                ByteVector lowA = fromMemorySegment(SPECIES, MEMORY, sources[column] + offset, ORDER);
                ByteVector highA = lowA.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector lowB = fromMemorySegment(SPECIES, MEMORY, sources[column] + offset + LANES, ORDER);
                ByteVector highB = lowB.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                int at = column * 8 * LANES;
                ByteVector lows = fromArray(SPECIES, tables, at);
                ByteVector highs = fromArray(SPECIES, tables, at + LANES);
                a0 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a0);
                b0 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b0);
                lows = fromArray(SPECIES, tables, at + 2 * LANES);
                highs = fromArray(SPECIES, tables, at + 3 * LANES);
                a1 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a1);
                b1 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b1);
                lows = fromArray(SPECIES, tables, at + 4 * LANES);
                highs = fromArray(SPECIES, tables, at + 5 * LANES);
                a2 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a2);
                b2 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b2);
                lows = fromArray(SPECIES, tables, at + 6 * LANES);
                highs = fromArray(SPECIES, tables, at + 7 * LANES);
                a3 = lowA.selectFrom(lows)
                        .lanewise(XOR, highA.selectFrom(highs))
                        .lanewise(XOR, a3);
                b3 = lowB.selectFrom(lows)
                        .lanewise(XOR, highB.selectFrom(highs))
                        .lanewise(XOR, b3);
            }
            a0.intoMemorySegment(MEMORY, target0 + offset, ORDER);
            b0.intoMemorySegment(MEMORY, target0 + offset + LANES, ORDER);
            a1.intoMemorySegment(MEMORY, target1 + offset, ORDER);
            b1.intoMemorySegment(MEMORY, target1 + offset + LANES, ORDER);
            a2.intoMemorySegment(MEMORY, target2 + offset, ORDER);
            b2.intoMemorySegment(MEMORY, target2 + offset + LANES, ORDER);
            a3.intoMemorySegment(MEMORY, target3 + offset, ORDER);
            b3.intoMemorySegment(MEMORY, target3 + offset + LANES, ORDER);
        }
    }
}
