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

    private final MethodHandle encodeData =
            function("ec_encode_data", JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, ADDRESS, ADDRESS);
    private final Matrix matrix;
    private final MemorySegment tables;
    private final MemorySegment inputs;
    private final MemorySegment outputs;

    IsaL(Matrix matrix, MemorySegment[] inputs, MemorySegment[] outputs, Arena arena) throws Throwable {
        this.matrix = matrix;
        this.inputs = pointers(inputs, arena);
        this.outputs = pointers(outputs, arena);
        int count = matrix.rows() * matrix.columns();
        MemorySegment coefficients = arena.allocate(count);
        for (int i = 0; i < count; i++) {
            coefficients.set(JAVA_BYTE, i, (byte) matrix.get(i / matrix.columns(), i % matrix.columns()));
        }
        tables = arena.allocate((long) count * TABLE_BYTES, 64);
        function("ec_init_tables", JAVA_INT, JAVA_INT, ADDRESS, ADDRESS)
                .invokeExact(matrix.columns(), matrix.rows(), coefficients, tables);
    }

    static boolean isInstalled() {
        try (Arena arena = Arena.ofConfined()) {
            return SymbolLookup.libraryLookup(LIBRARY, arena)
                    .find("ec_encode_data")
                    .isPresent();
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
