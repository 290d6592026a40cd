package io.rackweave.chunkstore;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBufAllocator;
import io.rackweave.transport.Prerequisites;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A process of its own runs out of file handles, since that would hit every other test of this one. */
class ScarcityTest {
    private static final ChunkRef OLD = new ChunkRef(1, 1, 0, 0);

    @TempDir
    Path directory;

    public static void main(String[] arguments) throws Exception {
        try (var store = ChunkStore.open(
                List.of(Path.of("disk")), FileAccess.local(), ByteBufAllocator.DEFAULT, new Random(1))) {
            store.createZeroed(OLD, 4096);
            store.read(OLD, 0, 4096).release();
            loadClasses();

            List<FileInputStream> handles = takeAllHandles();
            String refusal = writeUntilRefused(store);
            DiskReport meanwhile = store.disks().getFirst();
            boolean readable = meanwhile.inService() && store.read(OLD, 0, 4096).release();
            for (FileInputStream handle : handles) {
                handle.close();
            }

            System.out.println("refusal: " + refusal);
            System.out.println("fault meanwhile: " + meanwhile.fault());
            System.out.println("readable meanwhile: " + readable);
            System.out.println("fault afterwards: " + store.disks().getFirst().fault());
            store.createZeroed(new ChunkRef(2, 2, 0, 0), 4096);
            System.out.println("chunks afterwards: " + store.chunks(null, 10).size());
        }
    }

    /** A node loads them from a jar that is open already, but here each is a file. */
    private static void loadClasses() throws Exception {
        Path classes = Path.of(ChunkStore.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        try (Stream<Path> files = Files.list(classes.resolve("io/rackweave/chunkstore"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                String name = file.getFileName().toString().replace(".class", "");
                Class.forName("io.rackweave.chunkstore." + name, false, ChunkStore.class.getClassLoader());
            }
        }
    }

    private static List<FileInputStream> takeAllHandles() {
        var handles = new ArrayList<FileInputStream>();
        try {
            while (true) {
                handles.add(new FileInputStream("/dev/null"));
            }
        } catch (IOException _) {
            return handles;
        }
    }

    /** The index needs a new file each time that it has taken 2 MiB. */
    private static String writeUntilRefused(ChunkStore store) {
        try {
            for (long batch = 1; batch < 1000; batch++) {
                store.confirm(LongStream.range(0, 5000).boxed().toList());
            }
            return "none";
        } catch (ChunkException e) {
            return e.getMessage();
        }
    }

    @Test
    void theIndexShowsAFaultWhileHandlesLackAndThenReopens() throws Exception {
        assertOutlasts(Map.of("LC_ALL", "C"), "Too many open files");
    }

    @Test
    void theLackIsRecognisedInTheHostsLanguage() throws Exception {
        Prerequisites.programs("localedef");
        for (String file : List.of("/usr/share/i18n/locales/de_DE", "/usr/share/locale/de/LC_MESSAGES/libc.mo")) {
            Prerequisites.require(Files.exists(Path.of(file)), file);
        }
        Path locales = Files.createDirectory(directory.resolve("locales"));
        run(Map.of(), "localedef", "-i", "de_DE", "-f", "UTF-8", locales + "/de_DE.UTF-8");

        assertOutlasts(
                Map.of("LOCPATH", locales.toString(), "LC_ALL", "de_DE.UTF-8", "LANGUAGE", ""),
                "Zu viele offene Dateien");
    }

    private void assertOutlasts(Map<String, String> language, String error) throws Exception {
        String output = run(
                language,
                "prlimit",
                "--nofile=1024",
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@" + Path.of(System.getProperty("rackweave.root"), "jvm.options"),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                ScarcityTest.class.getName());

        assertThat(output)
                .containsPattern("refusal: .*" + error)
                .containsPattern("fault meanwhile: its index .*" + error)
                .contains("readable meanwhile: true", "fault afterwards: null", "chunks afterwards: 2");
    }

    private String run(Map<String, String> environment, String... command) throws Exception {
        Path output = directory.resolve("output");
        var builder = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile());
        builder.environment().putAll(environment);
        Process process = builder.start();
        try {
            assertThat(process.waitFor(3, TimeUnit.MINUTES)).isTrue();
            assertThat(process.exitValue()).as(Files.readString(output)).isZero();
            return Files.readString(output);
        } finally {
            process.destroyForcibly();
        }
    }
}
