package io.rackweave.testing;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The classes that a node loads from jars, parsed and verified once. It takes a third off every start of a node. */
final class ClassArchive {
    private ClassArchive() {}

    /** The command that runs {@code mainClass} with the archive, which the first caller makes. */
    static List<String> java(List<String> flags, String mainClass) {
        List<String> all = new ArrayList<>(flags);
        all.add("-XX:SharedArchiveFile=" + archive());
        // Moved to a random address, all of it would be copied into each process.
        all.addAll(List.of("-XX:+UnlockDiagnosticVMOptions", "-XX:ArchiveRelocationMode=0"));
        // An archive holds only classes from jars, and those must come first.
        return Checkout.java(all, Stream.concat(entries(true), entries(false)).toList(), mainClass);
    }

    private static Stream<String> entries(boolean jars) {
        return Checkout.classPath().stream().filter(entry -> entry.endsWith(".jar") == jars);
    }

    private static synchronized Path archive() {
        int version = entries(true)
                .map(jar -> jar + new File(jar).lastModified() + Runtime.version())
                .toList()
                .hashCode();
        Path archive = Checkout.root().resolve("target/class-archives/%08x.jsa".formatted(version));
        try {
            Files.createDirectories(archive.getParent());
            try (var lock = FileChannel.open(
                            archive.resolveSibling("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
                    var _ = lock.lock()) {
                if (Files.notExists(archive)) make(archive);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return archive;
    }

    private static void make(Path archive) throws IOException {
        Path classes = archive.resolveSibling("classes.txt");
        Path draft = archive.resolveSibling("draft");
        var spec = ClusterSpec.racks(1).eachNode(node -> node.listClassesIn(classes));
        try (var cluster = ProcessCluster.start(spec)) {
            var s3 = cluster.node("a1").s3();
            s3.createBucket(request -> request.bucket("training"));
            for (int size : new int[] {100, 200_000}) {
                new SeededBytes(1, size).put(s3, "training", "object");
                new SeededBytes(1, size).verify(s3, "training", "object");
            }
            cluster.node("a1").terminate();
        }
        List<String> flags = List.of(
                "-Xshare:dump",
                "-XX:+UseSerialGC",
                "-XX:SharedClassListFile=" + classes,
                "-XX:SharedArchiveFile=" + draft);
        List<String> dump = Checkout.java(flags, entries(true).toList(), NodeProcess.MAIN_CLASS);
        Command.run(new ProcessBuilder(dump), "", Duration.ofMinutes(5)).orThrow();
        Files.move(draft, archive);
    }
}
