package io.rackweave.benchmarks.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** Measures a {@link ProbedNode}: its JVM from within, and its process through {@code /proc}. */
record Probe(NodeProcess node) {
    /** Memory is in bytes. {@code inBuffers} is the part of {@code direct} that has not been released. */
    record Sample(long heap, long direct, long inBuffers, long resident, long handles, long connections) {}

    private static final String ESTABLISHED = "01";

    Sample measure() {
        int before = lines(ProbedNode.MEASURE + " ").size();
        order(ProbedNode.MEASURE);
        Poll.until(
                node + " has measured itself",
                Duration.ofMinutes(1),
                () -> lines(ProbedNode.MEASURE + " ").size() > before);
        String[] jvm = lines(ProbedNode.MEASURE + " ").getLast().split(" ", -1);
        try (Stream<Path> handles = Files.list(proc("fd"))) {
            return new Sample(
                    Long.parseLong(jvm[1]),
                    Long.parseLong(jvm[2]),
                    Long.parseLong(jvm[3]),
                    node.memoryBytes("VmRSS"),
                    handles.count(),
                    s3Connections("net/tcp") + s3Connections("net/tcp6"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void leak() {
        order(ProbedNode.LEAK);
    }

    int leakReports() {
        return lines("LEAK:").size();
    }

    /** Log lines at the level ERROR, apart from the detector's. */
    int otherErrors() {
        return lines(" ERROR ").size() - leakReports();
    }

    private List<String> lines(String holding) {
        return node.log().lines().filter(line -> line.contains(holding)).toList();
    }

    private void order(String word) {
        try {
            OutputStream input = node.process().getOutputStream();
            input.write((word + "\n").getBytes(UTF_8));
            input.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(node + " has died; see " + node.logFile(), e);
        }
    }

    private long s3Connections(String table) throws IOException {
        if (!Files.exists(proc(table))) return 0;
        String port = ":%04X".formatted(node.config().port());
        return Files.readAllLines(proc(table)).stream()
                .map(line -> line.strip().split(" +", -1))
                .filter(fields -> fields[1].endsWith(port) && fields[3].equals(ESTABLISHED))
                .count();
    }

    private Path proc(String name) {
        return Path.of("/proc/" + node.process().pid(), name);
    }
}
