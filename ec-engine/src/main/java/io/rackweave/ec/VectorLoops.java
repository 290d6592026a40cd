package io.rackweave.ec;

import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/**
 * The SIMD loops. A product is the sum of two 16-entry table lookups, one for each half of the byte.
 *
 * <p>There is a loop for each number of rows, because the sums stay in registers only as local variables.
 */
final class VectorLoops {
    static final int MAX_ROWS = 4;

    private static final VectorSpecies<Byte> SPECIES = ByteVector.SPECIES_PREFERRED;

    /** The loops take whole multiples of this many bytes. */
    static final int STEP = SPECIES.length();

    private static final int TABLE_BYTES = 2 * STEP;

    // One constant segment lets the JIT drop the type and liveness checks that each buffer would cost per load.
    private static final MemorySegment MEMORY = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    private VectorLoops() {}

    static boolean isSupported() {
        return STEP >= 16 && Integer.bitCount(STEP) == 1;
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
                for (int lane = 0; lane < STEP; lane++) {
                    tables[at + lane] = (byte) Galois.multiply(coefficient, lane & 0xf);
                    tables[at + STEP + lane] = (byte) Galois.multiply(coefficient, (lane & 0xf) << 4);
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
        for (int offset = from; offset < to; offset += STEP) {
            ByteVector sum0 = ByteVector.zero(SPECIES);
            for (int column = 0; column < sources.length; column++) {
                ByteVector input = load(sources[column] + offset);
                ByteVector high = highNibbles(input);
                int at = column * TABLE_BYTES;
                sum0 = addProduct(sum0, input, high, tables, at);
            }
            store(sum0, targets[row] + offset, accumulate);
        }
    }

    private static void twoRows(
            byte[] tables, long[] sources, long[] targets, int row, int from, int to, boolean accumulate) {
        for (int offset = from; offset < to; offset += STEP) {
            ByteVector sum0 = ByteVector.zero(SPECIES);
            ByteVector sum1 = ByteVector.zero(SPECIES);
            for (int column = 0; column < sources.length; column++) {
                ByteVector input = load(sources[column] + offset);
                ByteVector high = highNibbles(input);
                int at = column * 2 * TABLE_BYTES;
                sum0 = addProduct(sum0, input, high, tables, at);
                sum1 = addProduct(sum1, input, high, tables, at + TABLE_BYTES);
            }
            store(sum0, targets[row] + offset, accumulate);
            store(sum1, targets[row + 1] + offset, accumulate);
        }
    }

    private static void threeRows(
            byte[] tables, long[] sources, long[] targets, int row, int from, int to, boolean accumulate) {
        for (int offset = from; offset < to; offset += STEP) {
            ByteVector sum0 = ByteVector.zero(SPECIES);
            ByteVector sum1 = ByteVector.zero(SPECIES);
            ByteVector sum2 = ByteVector.zero(SPECIES);
            for (int column = 0; column < sources.length; column++) {
                ByteVector input = load(sources[column] + offset);
                ByteVector high = highNibbles(input);
                int at = column * 3 * TABLE_BYTES;
                sum0 = addProduct(sum0, input, high, tables, at);
                sum1 = addProduct(sum1, input, high, tables, at + TABLE_BYTES);
                sum2 = addProduct(sum2, input, high, tables, at + 2 * TABLE_BYTES);
            }
            store(sum0, targets[row] + offset, accumulate);
            store(sum1, targets[row + 1] + offset, accumulate);
            store(sum2, targets[row + 2] + offset, accumulate);
        }
    }

    private static void fourRows(
            byte[] tables, long[] sources, long[] targets, int row, int from, int to, boolean accumulate) {
        for (int offset = from; offset < to; offset += STEP) {
            ByteVector sum0 = ByteVector.zero(SPECIES);
            ByteVector sum1 = ByteVector.zero(SPECIES);
            ByteVector sum2 = ByteVector.zero(SPECIES);
            ByteVector sum3 = ByteVector.zero(SPECIES);
            for (int column = 0; column < sources.length; column++) {
                ByteVector input = load(sources[column] + offset);
                ByteVector high = highNibbles(input);
                int at = column * 4 * TABLE_BYTES;
                sum0 = addProduct(sum0, input, high, tables, at);
                sum1 = addProduct(sum1, input, high, tables, at + TABLE_BYTES);
                sum2 = addProduct(sum2, input, high, tables, at + 2 * TABLE_BYTES);
                sum3 = addProduct(sum3, input, high, tables, at + 3 * TABLE_BYTES);
            }
            store(sum0, targets[row] + offset, accumulate);
            store(sum1, targets[row + 1] + offset, accumulate);
            store(sum2, targets[row + 2] + offset, accumulate);
            store(sum3, targets[row + 3] + offset, accumulate);
        }
    }

    private static ByteVector highNibbles(ByteVector input) {
        return input.reinterpretAsInts().lanewise(VectorOperators.LSHR, 4).reinterpretAsBytes();
    }

    private static ByteVector addProduct(ByteVector sum, ByteVector low, ByteVector high, byte[] tables, int at) {
        return sum.lanewise(VectorOperators.XOR, low.selectFrom(ByteVector.fromArray(SPECIES, tables, at)))
                .lanewise(VectorOperators.XOR, high.selectFrom(ByteVector.fromArray(SPECIES, tables, at + STEP)));
    }

    private static ByteVector load(long address) {
        return ByteVector.fromMemorySegment(SPECIES, MEMORY, address, ByteOrder.nativeOrder());
    }

    private static void store(ByteVector sum, long address, boolean accumulate) {
        if (accumulate) {
            sum.lanewise(VectorOperators.XOR, load(address))
                    .intoMemorySegment(MEMORY, address, ByteOrder.nativeOrder());
        } else {
            sum.intoMemorySegment(MEMORY, address, ByteOrder.nativeOrder());
        }
    }
}
