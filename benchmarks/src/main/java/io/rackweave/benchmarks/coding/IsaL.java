package io.rackweave.benchmarks.coding;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.rackweave.ec.Matrix;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;

/** The baseline: Intel's ISA-L, with its tables and pointer arrays built ahead of the timed call. */
final class IsaL {
    private static final String LIBRARY = "libisal.so.2";
    private static final int TABLE_BYTES = 32;

    private final MethodHandle encodeData;
    private final Matrix matrix;
    private final MemorySegment tables;
    private final MemorySegment inputs;
    private final MemorySegment outputs;

    /** Uses the AVX2 routines if {@code avx2}, else the best that the library has for this processor. */
    IsaL(Matrix matrix, MemorySegment[] inputs, MemorySegment[] outputs, boolean avx2, Arena arena) throws Throwable {
        encodeData = function(
                avx2 ? "ec_encode_data_avx2" : "ec_encode_data",
                JAVA_INT,
                JAVA_INT,
                JAVA_INT,
                ADDRESS,
                ADDRESS,
                ADDRESS);
        this.matrix = matrix;
        this.inputs = pointers(inputs, arena);
        this.outputs = pointers(outputs, arena);
        int count = matrix.rows() * matrix.columns();
        MemorySegment coefficients = arena.allocate(count);
        for (int i = 0; i < count; i++) {
            coefficients.set(JAVA_BYTE, i, (byte) matrix.get(i / matrix.columns(), i % matrix.columns()));
        }
        tables = arena.allocate((long) count * TABLE_BYTES, 64);
        // Releases that use GFNI make other tables by default than their AVX2 routines read.
        String initTables = avx2 && has("ec_init_tables_base") ? "ec_init_tables_base" : "ec_init_tables";
        function(initTables, JAVA_INT, JAVA_INT, ADDRESS, ADDRESS)
                .invokeExact(matrix.columns(), matrix.rows(), coefficients, tables);
    }

    static boolean isInstalled() {
        return has("ec_encode_data");
    }

    private static boolean has(String function) {
        try (Arena arena = Arena.ofConfined()) {
            return SymbolLookup.libraryLookup(LIBRARY, arena).find(function).isPresent();
        } catch (IllegalArgumentException e) {
            return false;
        }
    }

    void apply(int length) throws Throwable {
        encodeData.invokeExact(length, matrix.columns(), matrix.rows(), tables, inputs, outputs);
    }

    private static MethodHandle function(String name, MemoryLayout... parameters) {
        MemorySegment address =
                SymbolLookup.libraryLookup(LIBRARY, Arena.global()).findOrThrow(name);
        return Linker.nativeLinker().downcallHandle(address, FunctionDescriptor.ofVoid(parameters));
    }

    private static MemorySegment pointers(MemorySegment[] segments, Arena arena) {
        MemorySegment pointers = arena.allocate(ADDRESS, segments.length);
        for (int i = 0; i < segments.length; i++) {
            pointers.setAtIndex(ADDRESS, i, segments[i]);
        }
        return pointers;
    }
}
