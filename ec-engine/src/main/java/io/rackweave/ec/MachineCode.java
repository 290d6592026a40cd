package io.rackweave.ec;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** Makes bytes executable on Linux. No page is ever writable and executable at once. */
final class MachineCode {
    private static final int PROT_READ = 1;
    private static final int PROT_WRITE = 2;
    private static final int PROT_EXEC = 4;
    private static final int MAP_PRIVATE = 2;
    private static final int MAP_ANONYMOUS = 0x20;

    private final Linker linker = Linker.nativeLinker();

    // Linking is slow, so one shape serves every function: on x86-64, arguments to spare are ignored.
    private final MethodHandle function = linker.downcallHandle(
            FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG));

    /**
     * The code stays for the life of the process.
     *
     * @throws UnsupportedOperationException if the system refuses
     */
    MemorySegment load(byte[] code) {
        long address = call(libc("mmap"), 0, code.length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS);
        if (address == -1) {
            throw new UnsupportedOperationException("the system refuses memory for code");
        }
        MemorySegment memory = MemorySegment.ofAddress(address).reinterpret(code.length);
        memory.copyFrom(MemorySegment.ofArray(code));
        if ((int) call(libc("mprotect"), address, code.length, PROT_READ | PROT_EXEC, 0) != 0) {
            call(libc("munmap"), address, code.length, 0, 0);
            throw new UnsupportedOperationException("the system refuses executable memory");
        }
        return memory.asReadOnly();
    }

    long call(MemorySegment address, long first, long second, long third, long fourth) {
        try {
            // Only mmap reads the last two: no file, and no offset.
            return (long) function.invokeExact(address, first, second, third, fourth, -1L, 0L);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError("a downcall throws nothing checked", e);
        }
    }

    private MemorySegment libc(String name) {
        return linker.defaultLookup()
                .find(name)
                .orElseThrow(() -> new UnsupportedOperationException("the C library has no " + name));
    }
}
