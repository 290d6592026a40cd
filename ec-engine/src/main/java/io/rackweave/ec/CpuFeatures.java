package io.rackweave.ec;

import static io.rackweave.ec.Assembler.R8;
import static io.rackweave.ec.Assembler.RAX;
import static io.rackweave.ec.Assembler.RBX;
import static io.rackweave.ec.Assembler.RCX;
import static io.rackweave.ec.Assembler.RDI;
import static io.rackweave.ec.Assembler.RSI;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.rackweave.ec.Assembler.Memory;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** The instructions that the processor has and whose registers the operating system saves. */
record CpuFeatures(boolean avx2, boolean avx512, boolean gfni) {
    static final CpuFeatures NONE = new CpuFeatures(false, false, false);

    // CPUID leaf 1, ECX.
    private static final long OSXSAVE_AND_AVX = 1 << 27 | 1 << 28;
    // CPUID leaf 7, EBX and ECX.
    private static final long AVX2 = 1 << 5;
    private static final long AVX512_F_AND_BW = 1 << 16 | 1 << 30;
    private static final long GFNI = 1 << 8;
    // XCR0.
    private static final long YMM_STATE = 0x06;
    private static final long ZMM_STATE = 0xe6;

    private record Leaf(long eax, long ebx, long ecx) {}

    /** Asks the processor itself: under an emulator, /proc/cpuinfo may describe another one. */
    static CpuFeatures detect(MachineCode machine) {
        var asm = new Assembler(false);
        emitCpuid(asm);
        int xgetbv = asm.position();
        asm.clear(RCX);
        asm.xgetbv();
        asm.ret();
        MemorySegment code = machine.load(asm.toBytes());

        // Without OSXSAVE, XGETBV is an illegal instruction.
        if (cpuid(machine, code, 0).eax() < 7 || !has(cpuid(machine, code, 1).ecx(), OSXSAVE_AND_AVX)) {
            return NONE;
        }
        Leaf extended = cpuid(machine, code, 7);
        return of(extended.ebx(), extended.ecx(), machine.call(code.asSlice(xgetbv), 0, 0, 0, 0));
    }

    /** From CPUID's leaf 7 and the register XCR0. */
    static CpuFeatures of(long ebx, long ecx, long savedState) {
        return new CpuFeatures(
                has(ebx, AVX2) && has(savedState, YMM_STATE),
                has(ebx, AVX512_F_AND_BW) && has(savedState, ZMM_STATE),
                has(ecx, GFNI));
    }

    /** {@code void cpuid(long leaf, long result[3])}. */
    private static void emitCpuid(Assembler asm) {
        asm.mov(R8, RBX); // The caller expects RBX back.
        asm.mov(RAX, RDI);
        asm.clear(RCX);
        asm.cpuid();
        asm.store(new Memory(RSI, 0), RAX);
        asm.store(new Memory(RSI, 8), RBX);
        asm.store(new Memory(RSI, 16), RCX);
        asm.mov(RBX, R8);
        asm.ret();
    }

    private static Leaf cpuid(MachineCode machine, MemorySegment function, int leaf) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment result = arena.allocate(JAVA_LONG, 3);
            machine.call(function, leaf, result.address(), 0, 0);
            return new Leaf(result.get(JAVA_LONG, 0), result.get(JAVA_LONG, 8), result.get(JAVA_LONG, 16));
        }
    }

    private static boolean has(long bits, long wanted) {
        return (bits & wanted) == wanted;
    }
}
