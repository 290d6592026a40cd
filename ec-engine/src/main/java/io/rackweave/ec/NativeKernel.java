package io.rackweave.ec;

import static io.rackweave.ec.NativeLoops.MAX_COLUMNS;
import static io.rackweave.ec.NativeLoops.MAX_ROWS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.rackweave.ec.NativeLoops.Tile;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Splits a transform into tiles and blocks for {@link NativeLoops}. A transform holds only a small heap array. */
final class NativeKernel extends TableKernel {
    // A call holds up safepoints. This bounds it to 1 MiB of memory touched, or about 0.1 ms.
    private static final int BLOCK_BYTES = 64 * 1024;

    private final InstructionSet set;
    private final NativeLoops loops;
    private final byte[][] tableByCoefficient = new byte[256][];

    NativeKernel(InstructionSet set, MachineCode machine) {
        this.set = set;
        this.loops = new NativeLoops(set, machine);
        Arrays.setAll(tableByCoefficient, set::table);
    }

    @Override
    public String name() {
        return set.kernelName;
    }

    @Override
    public Transform prepare(Matrix matrix) {
        return matrix.columns() == 0 ? ScalarKernel.INSTANCE.prepare(matrix) : new Prepared(matrix);
    }

    private final class Prepared extends CheckedTransform {
        private final List<Tile> tiles = new ArrayList<>();
        private final MemorySegment tables;

        Prepared(Matrix matrix) {
            super(matrix);
            byte[] bytes = new byte[Math.multiplyExact(matrix.rows() * matrix.columns(), set.tableBytes())];
            int at = 0;
            for (int row = 0; row < matrix.rows(); row += MAX_ROWS) {
                for (int column = 0; column < matrix.columns(); column += MAX_COLUMNS) {
                    int rows = Math.min(MAX_ROWS, matrix.rows() - row);
                    int columns = Math.min(MAX_COLUMNS, matrix.columns() - column);
                    tiles.add(new Tile(row, rows, column, columns, at));
                    for (int i = 0; i < rows * columns; i++, at += set.tableBytes()) {
                        byte[] table = tableByCoefficient[matrix.get(row + i % rows, column + i / rows)];
                        System.arraycopy(table, 0, bytes, at, table.length);
                    }
                }
            }
            tables = MemorySegment.ofArray(bytes);
        }

        @Override
        void run(MemorySegment[] inputs, MemorySegment[] outputs, int length, boolean accumulate) {
            // A mapped file that shrinks is an exception in Java, but a crash in machine code.
            if (anyMapped(inputs) || anyMapped(outputs) || laterTileReadsOutput(inputs, outputs)) {
                ScalarKernel.combine(matrix, inputs, outputs, 0, length, accumulate);
                return;
            }
            int whole = length - length % set.stepBytes();
            runSteps(inputs, outputs, whole, accumulate);
            if (whole < length) {
                runTail(inputs, outputs, whole, length - whole, accumulate);
            }
        }

        private void runSteps(MemorySegment[] inputs, MemorySegment[] outputs, int length, boolean accumulate) {
            var buffers = new MemorySegment[NativeLoops.BUFFERS];
            Arrays.fill(buffers, MemorySegment.NULL);
            for (long from = 0; from < length; from += BLOCK_BYTES) {
                long to = Math.min(length, from + BLOCK_BYTES);
                for (Tile tile : tiles) {
                    System.arraycopy(outputs, tile.firstRow(), buffers, 0, tile.rows());
                    System.arraycopy(inputs, tile.firstColumn(), buffers, MAX_ROWS, tile.columns());
                    loops.run(tile, tables, buffers, from, to, accumulate || tile.firstColumn() > 0);
                }
            }
        }

        /** Runs one step on padded copies, so that the loops never touch a byte beyond the length. */
        private void runTail(MemorySegment[] inputs, MemorySegment[] outputs, int from, int count, boolean accumulate) {
            MemorySegment[] results = padded(outputs, from, accumulate ? count : 0);
            runSteps(padded(inputs, from, count), results, set.stepBytes(), accumulate);
            for (int row = 0; row < outputs.length; row++) {
                MemorySegment.copy(results[row], 0, outputs[row], from, count);
            }
        }

        private MemorySegment[] padded(MemorySegment[] segments, int from, int count) {
            var copies = new MemorySegment[segments.length];
            for (int i = 0; i < segments.length; i++) {
                byte[] bytes = new byte[set.stepBytes()];
                MemorySegment.copy(segments[i], JAVA_BYTE, from, bytes, 0, count);
                copies[i] = MemorySegment.ofArray(bytes);
            }
            return copies;
        }
    }

    /** A lone output may be an input, which the first tile would overwrite before a later one reads it. */
    private static boolean laterTileReadsOutput(MemorySegment[] inputs, MemorySegment[] outputs) {
        for (int column = MAX_COLUMNS; outputs.length == 1 && column < inputs.length; column++) {
            // Heap segments compare by their offsets alone, and a false alarm only costs time.
            if (inputs[column].address() == outputs[0].address()) {
                return true;
            }
        }
        return false;
    }

    private static boolean anyMapped(MemorySegment[] segments) {
        for (MemorySegment segment : segments) {
            if (segment.isMapped()) {
                return true;
            }
        }
        return false;
    }
}
