package io.rackweave.benchmarks.reads;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.lab.Traffic;
import io.rackweave.benchmarks.reads.ReadLab.Stored;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.testing.Poll;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** One client's throughput while a node in the gateway's rack is slowed tenfold, with no speeds in the config. */
public final class ReadSlowNode {
    private static final double MEGABITS = 40;
    private static final NodeId SLOWED = new NodeId("c2");
    private static final Duration STEADY = Duration.ofSeconds(8);
    private static final int FIRST_SECONDS = 5;

    private final ReadLab lab;
    private final AtomicLong received = new AtomicLong();
    private final Table table = new Table(
            "Method",
            "Healthy, MB/s",
            "Share of it in each of the first 5 s",
            "From then on",
            "Used again after",
            "Failed GETs");

    private ReadSlowNode(ReadLab lab) {
        this.lab = lab;
    }

    public static void main(String[] arguments) {
        try (ReadLab lab = new ReadLab(ReadLab.spec())) {
            // The basic approach meets a node only where it holds data.
            List<Stored> objects = lab.store(6, 24 * ReadLab.MIB).stream()
                    .filter(object -> lab.holders(object).indexOf(SLOWED) < 6)
                    .toList();
            ReadSlowNode experiment = new ReadSlowNode(lab);
            lab.shapePeers(Rate.megabits(MEGABITS));
            experiment.measure("Rackweave", objects);
            lab.restartGateway(true);
            experiment.measure("Basic approach", objects);
            experiment.table.print();
        }
    }

    private void measure(String method, List<Stored> objects) {
        objects.forEach(lab::verify);
        try (Clients clients = new Clients()) {
            clients.start(count -> {
                Stored object = objects.get(count % objects.size());
                lab.get(object, 0, object.content().size(), received::addAndGet);
            });
            double healthy = bytesPerSecond(STEADY);
            lab.network().shapeNode(SLOWED, Rate.megabits(MEGABITS / 10));
            String first = IntStream.range(0, FIRST_SECONDS)
                    .mapToObj(_ -> String.format(Locale.ROOT, "%.2f", bytesPerSecond(Duration.ofSeconds(1)) / healthy))
                    .collect(Collectors.joining(", "));
            double later = bytesPerSecond(STEADY) / healthy;
            lab.network().shapeNode(SLOWED, Rate.megabits(MEGABITS));
            Traffic restored = lab.network().traffic();
            // Probes alone would take longer than this waits to send so much.
            Duration usedAgain = Poll.until(
                    SLOWED + " is read from again",
                    Duration.ofSeconds(12),
                    () -> lab.network()
                                    .traffic()
                                    .since(restored)
                                    .node(SLOWED.value())
                                    .sent()
                            > 4 * ReadLab.MIB);
            table.row(method, healthy / 1e6, first, later, usedAgain, clients.failures());
        }
    }

    private double bytesPerSecond(Duration over) {
        long start = System.nanoTime();
        long before = received.get();
        ReadLab.pause(over);
        return (received.get() - before) / ReadLab.seconds(Poll.since(start));
    }
}
