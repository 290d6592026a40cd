package io.rackweave.benchmarks.recovery;

import io.rackweave.ec.Kernel;
import io.rackweave.server.Main;
import io.rackweave.server.node.Machine;
import io.rackweave.testing.MeteredFiles;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.reflect.Proxy;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A real node that counts what it reads from chunk files and what it multiplies, in a file that all nodes map. */
public final class MeteredNode {
    /** The counts of all nodes together. */
    record Meters(MemorySegment shared) {
        private static final long READ = 0;
        private static final long MULTIPLIED = Long.BYTES;

        static Meters beside(Path config) throws IOException {
            try (var file = FileChannel.open(
                    config.resolveSibling("meters"),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE)) {
                return new Meters(file.map(FileChannel.MapMode.READ_WRITE, 0, 2 * Long.BYTES, Arena.global()));
            }
        }

        long bytesRead() {
            return add(READ, 0);
        }

        long bytesMultiplied() {
            return add(MULTIPLIED, 0);
        }

        private long add(long meter, long bytes) {
            return (long) ValueLayout.JAVA_LONG.varHandle().getAndAdd(shared, meter, bytes);
        }
    }

    private MeteredNode() {}

    /** Takes a node's arguments: {@code node --config FILE --id ID}. */
    public static void main(String[] arguments) throws IOException {
        Meters meters = Meters.beside(Path.of(arguments[2]));
        System.exit(Main.run(arguments, () -> {
            Machine real = Machine.real();
            return real.with(new MeteredFiles(real.files(), bytes -> meters.add(Meters.READ, bytes)))
                    .withKernel(metered(real.kernel(), meters));
        }));
    }

    /** A kernel's methods that work on bytes take their count last. */
    private static Kernel metered(Kernel kernel, Meters meters) {
        return (Kernel) Proxy.newProxyInstance(
                Kernel.class.getClassLoader(), new Class<?>[] {Kernel.class}, (_, method, arguments) -> {
                    if (arguments != null && arguments[arguments.length - 1] instanceof Integer length) {
                        meters.add(Meters.MULTIPLIED, length);
                    }
                    return method.invoke(kernel, arguments);
                });
    }
}
