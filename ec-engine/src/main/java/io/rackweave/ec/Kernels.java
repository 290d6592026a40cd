package io.rackweave.ec;

import java.lang.System.Logger.Level;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Finds the kernels that work on this machine. Each is made and checked once, when it is first asked for. */
final class Kernels {
    static final String PROPERTY = "rackweave.kernel";

    /** The preferred one first. */
    static final List<String> NAMES = Stream.concat(
                    Stream.of(InstructionSet.values()).map(set -> set.kernelName), Stream.of("vector", "scalar"))
            .toList();

    // Machine code is never unloaded, so a process makes it once.
    private static final Map<InstructionSet, Optional<Kernel>> NATIVE = new ConcurrentHashMap<>();

    // Several steps of every loop, and a tail.
    private static final int CHECK_BYTES = 300;

    private Kernels() {}

    static Kernel best() {
        String forced = System.getProperty(PROPERTY, "");
        if (forced.isEmpty()) {
            return NAMES.stream()
                    .flatMap(name -> named(name).stream())
                    .findFirst()
                    .orElseThrow();
        }
        return named(forced)
                .orElseThrow(() -> new IllegalArgumentException("%s is \"%s\", but the kernels that work here are %s"
                        .formatted(
                                PROPERTY,
                                forced,
                                NAMES.stream()
                                        .filter(name -> named(name).isPresent())
                                        .toList())));
    }

    static Optional<Kernel> named(String name) {
        return switch (name) {
            case "scalar" -> Optional.of(ScalarKernel.INSTANCE);
            case "vector" -> vector();
            default ->
                Stream.of(InstructionSet.values())
                        .filter(set -> set.kernelName.equals(name))
                        .findFirst()
                        .flatMap(set -> NATIVE.computeIfAbsent(set, Kernels::load));
        };
    }

    private static Optional<Kernel> vector() {
        boolean hasModule =
                ModuleLayer.boot().findModule("jdk.incubator.vector").isPresent();
        // Only the C2 compiler turns the Vector API into SIMD. Without it, the API is far slower than plain loops.
        String mode = System.getProperty("java.vm.info", "");
        boolean hasC2 = !mode.contains("emulated-client") && !mode.contains("interpreted mode");
        return hasModule && hasC2 && VectorKernel.isSupported() ? Optional.of(VectorKernel.INSTANCE) : Optional.empty();
    }

    private static Optional<Kernel> load(InstructionSet set) {
        if (!set.runsOn(Host.CPU)) {
            return Optional.empty();
        }
        try {
            Kernel kernel = new NativeKernel(set, new MachineCode());
            if (agreesWithScalar(kernel)) {
                return Optional.of(kernel);
            }
            warn("The " + set.kernelName + " kernel gives wrong bytes here and is not used");
        } catch (UnsupportedOperationException e) {
            warn("The " + set.kernelName + " kernel is not used: " + e.getMessage());
        }
        return Optional.empty();
    }

    /** Runs each of the native loops. */
    static boolean agreesWithScalar(Kernel kernel) {
        var random = new SplittableRandom(1);
        for (int rows = 1; rows <= NativeLoops.MAX_ROWS; rows++) {
            // One column more than a tile holds: the first tile replaces the outputs, and the second adds to them.
            Matrix matrix = Matrix.of(rows, NativeLoops.MAX_COLUMNS + 1, (_, _) -> random.nextInt(256));
            MemorySegment[] inputs = randomBuffers(matrix.columns(), random);
            MemorySegment[] actual = randomBuffers(rows, random);
            MemorySegment[] expected = randomBuffers(rows, random);
            kernel.prepare(matrix).apply(inputs, actual, CHECK_BYTES);
            ScalarKernel.INSTANCE.prepare(matrix).apply(inputs, expected, CHECK_BYTES);
            for (int row = 0; row < rows; row++) {
                if (actual[row].mismatch(expected[row]) >= 0) {
                    return false;
                }
            }
        }
        return true;
    }

    private static MemorySegment[] randomBuffers(int count, SplittableRandom random) {
        byte[] bytes = new byte[count * CHECK_BYTES];
        random.nextBytes(bytes);
        var buffers = new MemorySegment[count];
        Arrays.setAll(buffers, i -> MemorySegment.ofArray(bytes).asSlice((long) i * CHECK_BYTES, CHECK_BYTES));
        return buffers;
    }

    private static void warn(String message) {
        System.getLogger(Kernels.class.getName()).log(Level.WARNING, message);
    }

    /** A class of its own, so that no machine code runs when a Java kernel is forced. */
    private static final class Host {
        static final CpuFeatures CPU = detect();

        private static CpuFeatures detect() {
            if (!"Linux".equals(System.getProperty("os.name")) || !"amd64".equals(System.getProperty("os.arch"))) {
                return CpuFeatures.NONE;
            }
            try {
                return CpuFeatures.detect(new MachineCode());
            } catch (UnsupportedOperationException | IllegalCallerException e) {
                warn("No native kernel is used: " + e.getMessage());
                return CpuFeatures.NONE;
            }
        }
    }
}
