package io.rackweave.benchmarks.faults;

import io.rackweave.chunkstore.FileAccess;
import io.rackweave.testing.ForwardingFiles;
import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;
import org.openjdk.jmh.annotations.Mode;

/**
 * Files on a disk that can hang. A call then waits in native code, as it would in the kernel: no interrupt ends it, and
 * a virtual thread keeps its carrier.
 */
record HangingFiles(FileAccess files, BooleanSupplier hangs) implements ForwardingFiles {
    private static final int PAUSE_MICROS = 20_000;
    private static final MethodHandle USLEEP = Linker.nativeLinker()
            .downcallHandle(
                    Linker.nativeLinker().defaultLookup().findOrThrow("usleep"),
                    FunctionDescriptor.ofVoid(ValueLayout.JAVA_INT));

    private void await() throws IOException {
        try {
            while (hangs.getAsBoolean()) USLEEP.invokeExact(PAUSE_MICROS);
        } catch (Throwable e) {
            throw new IOException("cannot call usleep", e);
        }
    }

    @Override
    public OpenFile open(Path path, Mode mode) throws IOException {
        await();
        OpenFile file = files.open(path, mode);
        return new ForwardingFile(file) {
            @Override
            public void read(ByteBuffer target, long position) throws IOException {
                await();
                file.read(target, position);
            }

            @Override
            public boolean readIfCached(ByteBuffer target, long position) {
                return !hangs.getAsBoolean() && file.readIfCached(target, position);
            }

            @Override
            public void write(ByteBuffer source, long position) throws IOException {
                await();
                file.write(source, position);
            }

            @Override
            public void writeUncached(ByteBuffer source, long position) throws IOException {
                await();
                file.writeUncached(source, position);
            }

            @Override
            public void sync() throws IOException {
                await();
                file.sync();
            }
        };
    }

    @Override
    public void delete(Path path) throws IOException {
        await();
        files.delete(path);
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        await();
        files.syncDirectory(directory);
    }
}
