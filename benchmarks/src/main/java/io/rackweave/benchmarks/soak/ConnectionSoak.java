package io.rackweave.benchmarks.soak;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.soak.Probe.Sample;
import io.rackweave.config.Durations;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import io.rackweave.testing.Presigner;
import io.rackweave.testing.ProcessCluster;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Keeps over 1,000 connections, most of them slow or stalled, on one of three nodes with heaps of 512 MiB:
 * {@code connection-soak [DURATION]}.
 */
public final class ConnectionSoak {
    private static final int CONNECTIONS = 1000;
    private static final int SAMPLES = 30;
    private static final Duration PROMPT_LIMIT = Duration.ofSeconds(10);

    /** An idle node's own traffic comes and goes. */
    private static final long IDLE_BUFFER_BYTES = 256 << 10;

    private final List<Probe> probes;
    private final Probe gateway;
    private final Map<Probe, List<Sample>> samples = new LinkedHashMap<>();
    private final List<String> failures = new ArrayList<>();

    private ConnectionSoak(ProcessCluster cluster) {
        probes = cluster.nodes().stream().map(Probe::new).toList();
        gateway = probes.getFirst();
        probes.forEach(probe -> samples.put(probe, new ArrayList<>()));
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        Duration length = Durations.parse(arguments.length > 0 ? arguments[0] : "20m");
        ClusterSpec spec = ClusterSpec.racks(1, 1, 1).eachNode(node -> {
            node.mainClass(ProbedNode.class);
            node.addFlags(
                    "-Xms32m", "-Xmx512m", "-XX:+ExitOnOutOfMemoryError", "-Dio.netty.leakDetection.level=paranoid");
            // Every buffer is still tracked. A stack trace of each access to it would take most of the CPU.
            node.addFlags("-Dio.netty.leakDetection.targetRecords=0");
        });
        List<String> failures;
        try (ProcessCluster cluster = ProcessCluster.start(spec)) {
            System.out.println("The nodes' logs are in " + cluster.configFile().getParent());
            NodeProcess node = cluster.nodes().getFirst();
            var habits = new Habits(node.s3(), new Presigner(node.s3Endpoint(), cluster.secrets()));
            failures = new ConnectionSoak(cluster).run(habits, length);
        }
        failures.forEach(failure -> System.out.println("FAILED: " + failure));
        if (!failures.isEmpty()) System.exit(1);
        System.out.println("All checks passed.");
    }

    private List<String> run(Habits habits, Duration length) throws InterruptedException {
        var crowd = new Crowd(gateway.node().s3Endpoint(), habits.all());
        try (crowd) {
            Thread.sleep(Crowd.ARRIVAL);
            watch(length);
        }
        crowd.table().print();
        crowd.failures().forEach((failure, count) -> failures.add(count + " x " + failure));
        judgeService(habits.promptTimes());
        judgeResources();
        judgeTheDetector();
        return failures;
    }

    private void watch(Duration length) throws InterruptedException {
        long start = System.nanoTime();
        for (int round = 1; round <= SAMPLES; round++) {
            Thread.sleep(length.multipliedBy(round).dividedBy(SAMPLES).minus(Poll.since(start)));
            samples.forEach((probe, taken) -> taken.add(probe.measure()));
            System.out.println(
                    Poll.since(start).toSeconds() + " s: " + samplesOf(gateway).getLast());
        }
    }

    private void judgeService(List<Duration> times) {
        long fewest =
                samplesOf(gateway).stream().mapToLong(Sample::connections).min().orElseThrow();
        require(fewest >= CONNECTIONS, "the gateway had only " + fewest + " connections");
        require(!times.isEmpty() && times.getLast().compareTo(PROMPT_LIMIT) < 0, "a prompt client waited over 10 s");
        if (times.isEmpty()) return;
        var table = new Table("Fewest connections", "Prompt PUT and GET, median", "99th percentile", "Longest");
        table.row(fewest, times.get(times.size() / 2), times.get(times.size() * 99 / 100), times.getLast());
        table.print();
    }

    private void judgeResources() throws InterruptedException {
        var table = new Table("Node", "Median of", "First third", "Second", "Last", "Peak", "Afterwards");
        for (Probe probe : probes) {
            List<Sample> taken = samplesOf(probe);
            Sample after = settled(probe);
            for (Gauge gauge : Gauge.all()) {
                long unit = gauge.unit();
                table.row(
                        probe.node(),
                        gauge.name(),
                        gauge.median(taken, 0) / unit,
                        gauge.median(taken, 1) / unit,
                        gauge.median(taken, 2) / unit,
                        gauge.peak(taken) / unit,
                        gauge.reading().applyAsLong(after) / unit);
                require(gauge.isFlat(taken), probe.node() + " is not flat in: " + gauge.name());
            }
            System.out.println(probe.node() + " afterwards: " + after + ", " + probe.leakReports() + " leak reports");
            require(isIdle(after), probe.node() + " keeps buffers or connections of clients that have left");
            require(probe.leakReports() == 0, "the detector reports a leak on " + probe.node());
            require(probe.otherErrors() == 0, probe.node() + " logged errors");
        }
        table.print();
    }

    /** The detector misses a buffer that something still points to, but the pool's own count does not. */
    private static boolean isIdle(Sample sample) {
        // The SDK client that wrote the first objects may have kept its connection.
        return sample.inBuffers() <= IDLE_BUFFER_BYTES && sample.connections() <= 1;
    }

    private static Sample settled(Probe probe) throws InterruptedException {
        Sample sample = probe.measure();
        for (int tries = 0; tries < 12 && !isIdle(sample); tries++) {
            Thread.sleep(Duration.ofSeconds(5));
            sample = probe.measure();
        }
        return sample;
    }

    /** A silent detector proves something only if it would have spoken. */
    private void judgeTheDetector() {
        Probe probe = probes.getLast();
        int before = probe.leakReports();
        probe.leak();
        boolean counted = !isIdle(probe.measure());
        boolean reported = probe.leakReports() > before;
        System.out.printf("A leak on purpose on %s: reported %b, counted %b%n", probe.node(), reported, counted);
        require(reported && counted, "a leak that was made on purpose went unnoticed");
    }

    private List<Sample> samplesOf(Probe probe) {
        return samples.getOrDefault(probe, List.of());
    }

    private void require(boolean holds, String otherwise) {
        if (!holds) failures.add(otherwise);
    }
}
