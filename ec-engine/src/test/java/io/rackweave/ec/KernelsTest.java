package io.rackweave.ec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class KernelsTest {
    @Test
    @EnabledOnOs(value = OS.LINUX, architectures = "amd64")
    void everyNativeKernelThatTheProcessorCanRunIsOfferedAndTheFirstIsBest() throws IOException {
        String line = Files.readAllLines(Path.of("/proc/cpuinfo")).stream()
                .filter(text -> text.startsWith("flags"))
                .findFirst()
                .orElseThrow();
        List<String> flags = List.of(line.split(" "));
        var cpu = new CpuFeatures(flags.contains("avx2"), flags.contains("avx512bw"), flags.contains("gfni"));
        for (InstructionSet set : InstructionSet.values()) {
            assertThat(Kernel.named(set.kernelName).isPresent())
                    .as(set.kernelName)
                    .isEqualTo(set.runsOn(cpu));
        }
        Stream.of(InstructionSet.values())
                .filter(set -> set.runsOn(cpu))
                .findFirst()
                .ifPresent(set -> assertThat(Kernel.best().name()).isEqualTo(set.kernelName));
    }

    @ParameterizedTest
    @CsvSource({
        "0x40010020, 0x100, 0xe7, GFNI_AVX512 GFNI_AVX2 AVX512 AVX2",
        "0x40010020, 0x000, 0xe7, AVX512 AVX2",
        "0x00010020, 0x000, 0xe7, AVX2",
        "0x40010020, 0x100, 0x07, GFNI_AVX2 AVX2",
        "0x40010020, 0x100, 0x03, ''",
        "0x00000000, 0x100, 0x07, ''"
    })
    void anInstructionSetNeedsBothTheProcessorAndTheSystem(long ebx, long ecx, long savedState, String expected) {
        CpuFeatures cpu = CpuFeatures.of(ebx, ecx, savedState);
        List<String> usable = Stream.of(InstructionSet.values())
                .filter(set -> set.runsOn(cpu))
                .map(InstructionSet::name)
                .toList();
        assertThat(String.join(" ", usable)).isEqualTo(expected);
    }

    @Test
    void theSelfCheckCatchesOneWrongCoefficient() {
        Kernel wrong = new TableKernel() {
            @Override
            public String name() {
                return "wrong";
            }

            @Override
            public Transform prepare(Matrix matrix) {
                return Kernel.scalar()
                        .prepare(Matrix.of(
                                matrix.rows(),
                                matrix.columns(),
                                (row, column) -> matrix.get(row, column) ^ (row == 3 && column == 12 ? 1 : 0)));
            }
        };
        assertThat(Kernels.agreesWithScalar(wrong)).isFalse();
        assertThat(Kernels.agreesWithScalar(Kernel.scalar())).isTrue();
    }

    @Test
    @SuppressWarnings("MustBeClosedChecker") // Another thread closes it.
    void anArenaThatClosesUnderANativeKernelIsAnExceptionAndNoCrash() throws InterruptedException {
        assumeTrue(Kernel.best() instanceof NativeKernel);
        // Large enough that closing unmaps it.
        int length = 40 << 20;
        Arena arena = Arena.ofShared();
        MemorySegment buffer = arena.allocate(length);
        Thread closer = Thread.ofPlatform().start(() -> {
            while (arena.scope().isAlive()) {
                try {
                    arena.close();
                } catch (IllegalStateException inUse) {
                    LockSupport.parkNanos(10_000);
                }
            }
        });
        assertThrows(IllegalStateException.class, () -> {
            while (true) {
                Kernel.best().multiply(7, buffer, buffer, length);
            }
        });
        closer.join();
    }

    @Test
    void mappedFilesWork(@TempDir Path directory) throws IOException {
        Path path = Files.write(directory.resolve("zeros"), new byte[300]);
        try (Arena arena = Arena.ofConfined();
                FileChannel file = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            MemorySegment input = arena.allocate(300).fill((byte) 2);
            MemorySegment output = file.map(FileChannel.MapMode.READ_WRITE, 0, 300, arena);
            Kernel.best().multiply(3, input, output, 300);
            assertThat(output.mismatch(input.fill((byte) 6))).isEqualTo(-1);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "--illegal-native-access=deny, scalar",
        "-Dos.arch=riscv64 --add-modules=jdk.incubator.vector, vector",
        "-Dos.arch=riscv64 --add-modules=jdk.incubator.vector -XX:TieredStopAtLevel=1, scalar",
        "-Drackweave.kernel=scalar, scalar",
        "-Drackweave.kernel=mmx, 'rackweave.kernel is \"mmx\", but the kernels that work here are ['"
    })
    void theChoiceFollowsTheJvmAndTheProperty(String flags, String expected) throws Exception {
        var command = new ArrayList<String>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of(flags.split(" ")));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), PrintBest.class.getName()));
        Process process = new ProcessBuilder(command).start();
        assertThat(new String(process.getInputStream().readAllBytes(), UTF_8).lines())
                .last()
                .asString()
                .startsWith(expected);
        assertThat(process.waitFor()).isZero();
    }

    static final class PrintBest {
        private PrintBest() {}

        public static void main(String[] args) {
            try {
                System.out.print(Kernel.best().name());
            } catch (IllegalArgumentException e) {
                System.out.print(e.getMessage());
            }
        }
    }
}
