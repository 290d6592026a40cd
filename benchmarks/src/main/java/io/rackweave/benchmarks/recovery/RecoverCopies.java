package io.rackweave.benchmarks.recovery;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.config.layout.RetrievalCosts;
import io.rackweave.testing.ClusterSpec;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * Recovers each node of a repeated class in turn, on uneven links. A cluster whose config states the speeds
 * optimises its layout; to one that is not told, all layouts cost the same and it takes a random one. Argument: the nodes
 * in each of the three racks, 3 unless given.
 */
public final class RecoverCopies {
    private static final int STRIPES = 48;
    private static final long CHUNK_BYTES = 512 << 10;
    private static final int SLOW_MEGABITS = 20;
    private static final int FAST_MEGABITS = 200;

    /** Gateways look at their layouts once a second, and the last node may only just have come up. */
    private static final Duration SETTLING = Duration.ofSeconds(4);

    private final Table bytes = new Table("Layout", "Read / rebuilt", "Sent / rebuilt", "Bytes multiplied");
    private final Table times = new Table("Layout", "Recovery cost", "All nodes", "The fast", "The slow");
    private boolean copiedOnly = true;

    private RecoverCopies() {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        var experiment = new RecoverCopies();
        int rackSize = arguments.length == 0 ? 3 : Integer.parseInt(arguments[0]);
        experiment.measure("Optimised", rackSize, true);
        experiment.measure("Random", rackSize, false);
        experiment.bytes.print();
        experiment.times.print();
        if (!experiment.copiedOnly) {
            throw new IllegalStateException(
                    "A recovery decoded, or read more than 1.02 bytes for each that it rebuilt");
        }
    }

    private void measure(String name, int rackSize, boolean speedsStated) throws IOException, InterruptedException {
        ClusterSpec spec =
                ClusterSpec.racks(rackSize, rackSize, rackSize).eachNode(node -> node.mainClass(MeteredNode.class));
        List<NodeId> nodes = spec.layout().nodeIds();
        if (speedsStated)
            nodes.forEach(node -> spec.nodeSetting(node.value(), "network: " + megabits(node) + "Mbit/s"));
        try (var lab = new RecoveryLab(spec, "{data: 4, parity: 1, repetition: 2}")) {
            Thread.sleep(SETTLING);
            lab.load(STRIPES, CHUNK_BYTES);
            double cost = recoveryCost(lab, nodes);
            nodes.forEach(node -> lab.network().shapeNode(node, Rate.megabits(megabits(node))));

            var meters = MeteredNode.Meters.beside(lab.cluster().configFile());
            long readBefore = meters.bytesRead();
            long multipliedBefore = meters.bytesMultiplied();
            long rebuilt = 0;
            long sent = 0;
            Duration fast = Duration.ZERO;
            Duration slow = Duration.ZERO;
            for (NodeId node : nodes) {
                lab.erase(node);
                RecoveryLab.Run run = lab.recover(node, Scheme.RACKWEAVE);
                rebuilt += run.rebuiltBytes();
                sent += run.traffic().totalBytes();
                if (megabits(node) == SLOW_MEGABITS) slow = slow.plus(run.time());
                else fast = fast.plus(run.time());
            }
            double read = (double) (meters.bytesRead() - readBefore) / (double) rebuilt;
            long multiplied = meters.bytesMultiplied() - multipliedBefore;
            copiedOnly &= read >= 1 && read <= 1.02 && multiplied == 0;
            bytes.row(name, ratio(read), ratio((double) sent / (double) rebuilt), multiplied);
            times.row(name, "%.1f s".formatted(cost), fast.plus(slow), fast, slow);
            scrub(lab, meters);
        }
    }

    /** Checks the rebuilt copies. A scrub multiplies, so it also shows that the meter can move. */
    private static void scrub(RecoveryLab lab, MeteredNode.Meters meters) {
        long before = meters.bytesMultiplied();
        var job = lab.cluster().leader().admin().runJob("/admin/v1/scrub?throttle=off", Duration.ofMinutes(5));
        if (!job.path("message").asText().contains("Damaged chunks found: 0.") || meters.bytesMultiplied() == before) {
            throw new IllegalStateException("The scrub found damage, or was not metered: " + job);
        }
    }

    /** The paper's objective in seconds: every copy fetched once, one after another, at its slower end's speed. */
    private static double recoveryCost(RecoveryLab lab, List<NodeId> nodes) {
        RetrievalCosts seconds = (_, helper, failed) ->
                8e-6 * CHUNK_BYTES / Math.min(megabits(nodes.get(helper)), megabits(nodes.get(failed)));
        return IntStream.range(0, STRIPES)
                .mapToObj(lab::copies)
                .flatMap(List::stream)
                .mapToDouble(holders -> seconds.ofBlock(
                        0, holders.stream().mapToInt(nodes::indexOf).toArray()))
                .sum();
    }

    private static int megabits(NodeId node) {
        return node.value().endsWith("1") ? SLOW_MEGABITS : FAST_MEGABITS;
    }

    private static String ratio(double value) {
        return String.format(Locale.ROOT, "%.3f", value);
    }
}
