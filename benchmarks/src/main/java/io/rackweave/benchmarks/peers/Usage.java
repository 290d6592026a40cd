package io.rackweave.benchmarks.peers;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Follows the processor time of a store's processes. */
final class Usage implements AutoCloseable {
    private static final long MILLIS_A_TICK = 10;

    private final List<ProcessHandle> processes;
    private final NavigableMap<Long, Long> cpuNanosAt = new ConcurrentSkipListMap<>();
    private final ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor();

    Usage(Store store) {
        processes = store.processes();
        sample();
        var _ = sampler.scheduleAtFixedRate(this::sample, 250, 250, TimeUnit.MILLISECONDS);
    }

    private void sample() {
        cpuNanosAt.put(
                System.nanoTime(),
                processes.stream()
                        .mapToLong(process ->
                                process.info().totalCpuDuration().orElseThrow().toNanos())
                        .sum());
    }

    Duration cpuSoFar() {
        sample();
        return Duration.ofNanos(
                cpuNanosAt.lastEntry().getValue() - cpuNanosAt.firstEntry().getValue());
    }

    /** What the JVMs' compiler threads have used so far. */
    static Duration compileTime(Store store) throws IOException {
        long ticks = 0;
        for (ProcessHandle process : store.processes()) {
            try (Stream<Path> threads = Files.list(Path.of("/proc/" + process.pid() + "/task"))) {
                ticks += threads.mapToLong(Usage::ticksIfCompiler).sum();
            }
        }
        return Duration.ofMillis(ticks * MILLIS_A_TICK);
    }

    private static long ticksIfCompiler(Path thread) {
        try {
            String stat = Files.readString(thread.resolve("stat"));
            String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
            return stat.contains("CompilerThre") ? Long.parseLong(fields[11]) + Long.parseLong(fields[12]) : 0;
        } catch (IOException ended) {
            return 0;
        }
    }

    /** How many cores were busy between two times before now. */
    double cores(Duration from, Duration to) {
        long now = System.nanoTime();
        Map.Entry<Long, Long> first = Objects.requireNonNull(cpuNanosAt.ceilingEntry(now - from.toNanos()));
        Map.Entry<Long, Long> last = Objects.requireNonNull(cpuNanosAt.floorEntry(now - to.toNanos()));
        return (double) (last.getValue() - first.getValue()) / (last.getKey() - first.getKey());
    }

    /** Of the largest process. */
    long residentMebibytes() {
        return processes.stream().mapToLong(Usage::residentKibibytes).max().orElseThrow() >> 10;
    }

    private static long residentKibibytes(ProcessHandle process) {
        try (Stream<String> lines = Files.lines(Path.of("/proc/" + process.pid() + "/status"))) {
            return lines.filter(line -> line.startsWith("VmRSS"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .sum();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        sampler.shutdownNow();
    }
}
