package io.rackweave.benchmarks.lab;

import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.testing.ClusterSpec;
import io.rackweave.testing.NodeProcess;
import io.rackweave.testing.Poll;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Calibrates the rack lab: bare TCP transfers against the time and bytes that the links' rates predict. */
public final class LabCheck {
    private static final long MIB = 1 << 20;

    private final RackLab lab;
    private final Table table = new Table("Transfer", "Time / ideal", "Bytes / payload", "Cross-rack bytes / payload");

    private LabCheck(RackLab lab) {
        this.lab = lab;
    }

    public static void main(String[] arguments) {
        try (RackLab lab =
                RackLab.create(ClusterSpec.racks(2, 2, 1).eachNode(node -> node.mainClass(PlainSender.class)))) {
            lab.cluster().nodes().forEach(NodeProcess::start);
            for (NodeProcess node : lab.cluster().nodes()) {
                Poll.until(
                        node + " listens",
                        Duration.ofMinutes(1),
                        () -> node.log().contains("listening"));
            }
            new LabCheck(lab).run();
        }
    }

    private void run() {
        transfer(8 * MIB, "a1>a2", "a2>b1", "b1>b2", "b2>c1", "c1>a1");
        lab.network().shapeNodes(Rate.megabits(100));
        measure("1 MiB inside a rack, links of 100 Mbit/s", MIB, 100, "a1>a2");
        measure("32 MiB across racks", 32 * MIB, 100, "a1>b1");
        measure("Two senders to one node", 16 * MIB, 50, "a1>a2", "b1>a2");
        measure("Every node to the next at once", 32 * MIB, 100, "a1>a2", "a2>b1", "b1>b2", "b2>c1", "c1>a1");
        lab.network().shapeNodes(Rate.megabits(400));
        lab.network().unshapeNode(new NodeId("a1"));
        measure("One unshaped node to two of 400 Mbit/s", 64 * MIB, 400, "a1>a2", "a1>b1");
        lab.network().shapeUplinks(Rate.megabits(50));
        measure("Two senders share an uplink of 50 Mbit/s", 8 * MIB, 25, "a1>b1", "a2>c1");
        measure("That uplink in both directions", 16 * MIB, 50, "a1>b1", "b2>a2");
        table.print();
    }

    private void measure(String name, long bytes, double megabitsEach, String... flows) {
        Traffic before = lab.network().traffic();
        long start = System.nanoTime();
        transfer(bytes, flows);
        double seconds = (System.nanoTime() - start) / 1e9;
        Traffic traffic = lab.network().traffic().since(before);
        double payload = (double) bytes * flows.length;
        table.row(
                name,
                seconds * Rate.megabits(megabitsEach).bytesPerSecond() / bytes,
                traffic.totalBytes() / payload,
                traffic.crossRackBytes() / payload);
    }

    private void transfer(long bytes, String... flows) {
        Stream.of(flows)
                .map(flow -> flow.split(">", -1))
                .map(ends -> CompletableFuture.runAsync(
                        () -> PlainSender.send(
                                lab.cluster().node(ends[0]).config(),
                                lab.cluster().node(ends[1]).config(),
                                bytes),
                        Thread::startVirtualThread))
                .toList()
                .forEach(CompletableFuture::join);
    }
}
