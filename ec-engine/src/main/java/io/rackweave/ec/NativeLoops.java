package io.rackweave.ec;

import static io.rackweave.ec.Assembler.R10;
import static io.rackweave.ec.Assembler.R11;
import static io.rackweave.ec.Assembler.R8;
import static io.rackweave.ec.Assembler.R9;
import static io.rackweave.ec.Assembler.RAX;
import static io.rackweave.ec.Assembler.RCX;
import static io.rackweave.ec.Assembler.RDI;
import static io.rackweave.ec.Assembler.RDX;
import static io.rackweave.ec.Assembler.RSI;
import static io.rackweave.ec.Assembler.RSP;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.rackweave.ec.Assembler.Memory;
import io.rackweave.ec.Assembler.Register;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.Collections;

/**
 * Writes and calls the machine code of one instruction set: for each number of rows, a loop that replaces the outputs
 * and one that adds to them.
 *
 * <p>Every buffer is an argument of the call, so the linker keeps its arena from closing and its array from moving.
 * Six other arguments fill the registers, and the buffers' addresses thus arrive as an array on the stack.
 */
final class NativeLoops {
    static final int MAX_ROWS = 4;
    static final int MAX_COLUMNS = 12;
    static final int BUFFERS = MAX_ROWS + MAX_COLUMNS;

    private static final MethodHandle LOOP = Linker.nativeLinker()
            .downcallHandle(
                    FunctionDescriptor.ofVoid(ADDRESS, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG)
                            .appendArgumentLayouts(
                                    Collections.nCopies(BUFFERS, ADDRESS).toArray(MemoryLayout[]::new)),
                    Linker.Option.critical(true))
            .asSpreader(MemorySegment[].class, BUFFERS);

    // The arguments, as System V passes them. The loops use no register that a caller expects back.
    private static final Register TABLES = RDI;
    private static final Register FIRST_TABLE = RSI;
    private static final Register COLUMNS = RDX;
    private static final Register OFFSET = RCX;
    private static final Register END = R8;
    private static final Register LOW_NIBBLES = R9;
    private static final int OUTPUTS_ON_STACK = Long.BYTES;
    private static final int INPUTS_ON_STACK = OUTPUTS_ON_STACK + MAX_ROWS * Long.BYTES;

    private static final Register BUFFER = RAX;
    private static final Register TABLE = R10;
    private static final Register COLUMN = R11;

    // Vector registers. 0 to 7 hold the sums. INPUT and HIGH are pairs, one for each half of a step.
    private static final int INPUT = 8;
    private static final int HIGH = 10;
    private static final int FACTOR = 12;
    private static final int PRODUCT = 13;
    private static final int MASK = 14;

    private final InstructionSet set;
    private final MemorySegment[] replacing = new MemorySegment[MAX_ROWS];
    private final MemorySegment[] accumulating = new MemorySegment[MAX_ROWS];

    NativeLoops(InstructionSet set, MachineCode machine) {
        this.set = set;
        for (int rows = 1; rows <= MAX_ROWS; rows++) {
            replacing[rows - 1] = machine.load(loop(rows, false));
            accumulating[rows - 1] = machine.load(loop(rows, true));
        }
    }

    /** Part of a matrix, with at least one row and column. Its tables lie column by column from {@code firstTable}. */
    record Tile(int firstRow, int rows, int firstColumn, int columns, int firstTable) {}

    /**
     * Works on one or more whole steps, and checks no bounds. The JVM reaches no safepoint meanwhile.
     *
     * @param buffers the tile's outputs from index 0, and its inputs from {@link #MAX_ROWS}
     */
    void run(Tile tile, MemorySegment tables, MemorySegment[] buffers, long from, long to, boolean accumulate) {
        MemorySegment loop = (accumulate ? accumulating : replacing)[tile.rows() - 1];
        long firstTable = tile.firstTable();
        long columns = tile.columns();
        try {
            LOOP.invokeExact(loop, tables, firstTable, columns, from, to, 0x0f0f0f0f0f0f0f0fL, buffers);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError("a downcall throws nothing checked", e);
        }
    }

    private byte[] loop(int rows, boolean accumulate) {
        var asm = new Assembler(set.wide);
        asm.add(TABLES, FIRST_TABLE);
        if (!set.gfni) {
            var redZone = new Memory(RSP, -Long.BYTES);
            asm.store(redZone, LOW_NIBBLES);
            asm.vpbroadcastq(MASK, redZone);
        }

        int eachStep = asm.position();
        startSums(asm, rows, accumulate);
        asm.mov(TABLE, TABLES);
        asm.clear(COLUMN);

        int eachColumn = asm.position();
        asm.mov(BUFFER, new Memory(RSP, COLUMN, 3, INPUTS_ON_STACK));
        asm.vmovdqu(INPUT, vectorOfBuffer(0));
        asm.vmovdqu(INPUT + 1, vectorOfBuffer(1));
        if (set.gfni) {
            addAffineProducts(asm, rows);
        } else {
            addNibbleProducts(asm, rows);
        }
        asm.add(TABLE, rows * set.tableBytes());
        asm.add(COLUMN, 1);
        asm.repeatWhileBelow(COLUMN, COLUMNS, eachColumn);

        storeSums(asm, rows);
        asm.add(OFFSET, set.stepBytes());
        asm.repeatWhileBelow(OFFSET, END, eachStep);

        asm.vzeroupper(); // Or later SSE code is slow.
        asm.ret();
        return asm.toBytes();
    }

    private void startSums(Assembler asm, int rows, boolean accumulate) {
        for (int row = 0; row < rows; row++) {
            if (accumulate) {
                asm.mov(BUFFER, output(row));
                asm.vmovdqu(sum(row, 0), vectorOfBuffer(0));
                asm.vmovdqu(sum(row, 1), vectorOfBuffer(1));
            } else {
                asm.vpxor(sum(row, 0), sum(row, 0), sum(row, 0));
                asm.vpxor(sum(row, 1), sum(row, 1), sum(row, 1));
            }
        }
    }

    private void addAffineProducts(Assembler asm, int rows) {
        for (int row = 0; row < rows; row++) {
            asm.vpbroadcastq(FACTOR, new Memory(TABLE, row * set.tableBytes()));
            for (int half = 0; half < 2; half++) {
                asm.vgf2p8affineqb(PRODUCT, INPUT + half, FACTOR);
                asm.vpxor(sum(row, half), sum(row, half), PRODUCT);
            }
        }
    }

    /** A product is the sum of two 16-entry table lookups, one for each half of the byte. */
    private void addNibbleProducts(Assembler asm, int rows) {
        for (int half = 0; half < 2; half++) {
            asm.vpsrlw(HIGH + half, INPUT + half, 4);
            asm.vpand(HIGH + half, HIGH + half, MASK);
            asm.vpand(INPUT + half, INPUT + half, MASK);
        }
        for (int row = 0; row < rows; row++) {
            addLookups(asm, row, INPUT, row * set.tableBytes());
            addLookups(asm, row, HIGH, row * set.tableBytes() + 16);
        }
    }

    private static void addLookups(Assembler asm, int row, int nibbles, int tableOffset) {
        asm.vbroadcasti128(FACTOR, new Memory(TABLE, tableOffset));
        for (int half = 0; half < 2; half++) {
            asm.vpshufb(PRODUCT, FACTOR, nibbles + half);
            asm.vpxor(sum(row, half), sum(row, half), PRODUCT);
        }
    }

    private void storeSums(Assembler asm, int rows) {
        for (int row = 0; row < rows; row++) {
            asm.mov(BUFFER, output(row));
            asm.vmovdqu(vectorOfBuffer(0), sum(row, 0));
            asm.vmovdqu(vectorOfBuffer(1), sum(row, 1));
        }
    }

    private static int sum(int row, int half) {
        return 2 * row + half;
    }

    private static Memory output(int row) {
        return new Memory(RSP, OUTPUTS_ON_STACK + row * Long.BYTES);
    }

    private Memory vectorOfBuffer(int half) {
        return new Memory(BUFFER, OFFSET, 0, half * set.vectorBytes());
    }
}
