package io.rackweave.benchmarks.reads;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.reads.ReadLab.Stored;
import io.rackweave.config.Rate;
import io.rackweave.testing.NodeProcess;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** The longest GET while a node is frozen with SIGSTOP: first a follower in the gateway's rack, then the leader. */
public final class ReadFrozenNode {
    private static final Duration FROZEN = Duration.ofSeconds(6);
    private static final int OBJECT_BYTES = 3 * ReadLab.MIB / 2;
    private static final int CELL = OBJECT_BYTES / 6;
    private static final int ROUNDS = 3;

    private final ReadLab lab;
    private final List<Stored> objects;
    private final Table table = new Table("Frozen", "GETs", "Failed", "Median", "Longest");

    private ReadFrozenNode(ReadLab lab) {
        this.lab = lab;
        this.objects = lab.store(7, OBJECT_BYTES);
    }

    public static void main(String[] arguments) {
        try (ReadLab lab = new ReadLab(ReadLab.spec())) {
            new ReadFrozenNode(lab).run();
        }
    }

    private void run() {
        lab.shapePeers(Rate.megabits(40));
        objects.forEach(lab::verify);
        measure("Nothing", () -> {});
        for (int round = 0; round < ROUNDS; round++) {
            NodeProcess leader = lab.cluster().leader();
            freeze("A follower", lab.cluster().node(leader.id().value().equals("c2") ? "c3" : "c2"));
        }
        for (int round = 0; round < ROUNDS; round++) {
            while (lab.cluster().leader().id().equals(ReadLab.GATEWAY)) {
                lab.restartGateway(false);
                objects.forEach(lab::verify);
            }
            freeze("The catalog's leader", lab.cluster().leader());
        }
        table.print();
    }

    private void freeze(String name, NodeProcess node) {
        measure(name, node::freeze);
        node.thaw();
        lab.awaitGatewaySees(lab.cluster().nodes().size());
    }

    /** Three clients read whole objects, single cells and 4 KiB ranges. */
    private void measure(String name, Runnable fault) {
        Queue<Duration> times = new ConcurrentLinkedQueue<>();
        Clients clients = new Clients();
        try (clients) {
            for (int length : new int[] {OBJECT_BYTES, CELL, 4096}) {
                clients.start(count -> {
                    long offset = length == OBJECT_BYTES ? 0 : (long) (count % 6) * CELL;
                    times.add(lab.get(objects.get(count % objects.size()), offset, length, _ -> {}));
                });
            }
            ReadLab.pause(Duration.ofSeconds(3));
            times.clear();
            fault.run();
            ReadLab.pause(FROZEN);
        }
        table.row(
                name,
                times.size(),
                clients.failures(),
                ReadLab.median(List.copyOf(times)),
                times.stream().max(Duration::compareTo).orElseThrow());
    }
}
