package io.rackweave.benchmarks.updates;

import io.rackweave.benchmarks.lab.RackLab;
import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.lab.Traffic;
import io.rackweave.config.Rate;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Patcher;
import io.rackweave.testing.SeededBytes;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What overwrites and patches cost on the rack lab's wires, and their throughput against immediate deltas. */
public final class UpdateCosts {
    private static final Rate UPLINK = Rate.megabits(16);
    private static final int ROUNDS = 4;
    private static final int OBJECTS = 1000;
    private static final int THROUGHPUT_OBJECTS = 90;
    private static final int THROUGHPUT_CLIENTS = 18;

    private final Table table = new Table("Measure", "Result");

    private UpdateCosts() {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        var costs = new UpdateCosts();
        double cau;
        try (RackLab lab = RackLab.start(committingOnlyWhenAsked())) {
            costs.patch(lab);
            costs.overwrites(lab);
            cau = throughput(lab, true);
        }
        try (RackLab lab =
                RackLab.start(committingOnlyWhenAsked().eachNode(node -> node.mainClass(ImmediateNode.class)))) {
            double immediate = throughput(lab, false);
            costs.table.row(
                    "Overwrites of 128 KiB a second, commit included",
                    "%.1f, against %.1f for immediate deltas: %.2f times".formatted(cau, immediate, cau / immediate));
        }
        costs.table.print();
    }

    private static ClusterSpec committingOnlyWhenAsked() {
        return ClusterSpec.racks(3, 3, 3).setting("log: {commit-after: 1h, commit-bytes: 4GiB}");
    }

    private void overwrites(RackLab lab) throws IOException {
        SmallLoad load = SmallLoad.on(lab, "overwritten", 16 << 10);
        table.row("New objects of 16 KiB: cross-rack bytes per byte", crossRackShare(lab, load, 0, 1));
        table.row("Overwritten four times between commits", crossRackShare(lab, load, 1, ROUNDS));
        table.row("Overwritten once", crossRackShare(lab, load, 1 + ROUNDS, 1));
        load.verify(IntStream.range(0, OBJECTS), 1 + ROUNDS);
    }

    private static double crossRackShare(RackLab lab, SmallLoad load, int firstRound, int rounds) throws IOException {
        Traffic before = lab.network().traffic();
        long written = 0;
        for (int round = firstRound; round < firstRound + rounds; round++) {
            written += load.write(OBJECTS, round);
        }
        load.run("commit");
        return (double) lab.network().traffic().since(before).crossRackBytes() / written;
    }

    /** The first patch has to claim a packed stripe, and in a new cluster to make one. */
    private void patch(RackLab lab) throws IOException, InterruptedException {
        SmallLoad load = SmallLoad.on(lab, "patched", 0);
        NodeProcess gateway = lab.cluster().node("a1");
        new SeededBytes(1, 1L << 30).put(gateway.s3(), load.bucket(), "large");
        for (String which : List.of("The cluster's first", "A later")) {
            Map<String, Long> before = sentByPurpose(load.admin());
            int status = new Patcher(gateway.s3Endpoint(), lab.cluster().secrets())
                    .patch(load.bucket(), "large", 500_000_000L + which.length() * 10_000L, new byte[4096]);
            load.run("commit");
            var sent = new TreeMap<String, Long>();
            sentByPurpose(load.admin())
                    .forEach((purpose, bytes) -> sent.put(purpose, bytes - before.getOrDefault(purpose, 0L)));
            sent.values().removeIf(bytes -> bytes == 0);
            table.row(
                    which + " 4 KiB PATCH of 1 GiB with its commit (status " + status + ")",
                    "%d bytes between nodes: %s"
                            .formatted(
                                    sent.values().stream()
                                            .mapToLong(Long::longValue)
                                            .sum(),
                                    sent));
        }
    }

    private static Map<String, Long> sentByPurpose(AdminClient admin) {
        return admin.get("/admin/v1/traffic")
                .propertyStream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey,
                        purpose -> purpose.getValue().get("crossRack").asLong()
                                + purpose.getValue().get("inRack").asLong()));
    }

    private static double throughput(RackLab lab, boolean commits) throws IOException {
        SmallLoad load = SmallLoad.on(lab, "timed", 128 << 10);
        load.write(THROUGHPUT_OBJECTS, 0, THROUGHPUT_CLIENTS);
        load.run("commit");
        lab.network().shapeUplinks(UPLINK);
        long start = System.nanoTime();
        for (int round = 1; round <= ROUNDS; round++) {
            load.write(THROUGHPUT_OBJECTS, round, THROUGHPUT_CLIENTS);
        }
        if (commits) {
            load.run("commit");
        }
        return ROUNDS * THROUGHPUT_OBJECTS * 1e9 / (System.nanoTime() - start);
    }
}
