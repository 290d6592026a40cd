package io.rackweave.benchmarks.reads;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.lab.Traffic;
import io.rackweave.benchmarks.reads.ReadLab.Stored;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.config.Topology;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** A range GET of one cell in another rack, before and after its node dies, under three kinds of bottleneck. */
public final class ReadLostCell {
    private static final Rate SLOW = Rate.megabits(16);
    private static final Rate AMPLE = Rate.megabits(10_000);
    private static final int READS = 15;
    /** Enough for the gateway to have timed both a chain and gathering. */
    private static final int WARM_UP_READS = 6;

    private record Limit(String name, Consumer<ReadLab> shape) {}

    private record Result(Duration median, double crossRackPerByte, String strategy) {}

    private static final List<Limit> LIMITS = List.of(
            new Limit("Node links, but not the gateway's", lab -> lab.shapePeers(SLOW)),
            new Limit("All node links", lab -> lab.network().shapeNodes(SLOW)),
            new Limit("Rack uplinks", lab -> lab.network().shapeUplinks(SLOW)));

    private final ReadLab lab;
    private final Stored object;
    private final int cell;
    private final int lost;

    private ReadLostCell(ReadLab lab) {
        this.lab = lab;
        object = lab.store(1, 12 * ReadLab.MIB).getFirst();
        cell = lab.firstStripe(object, "").required("cellBytes").asInt();
        List<NodeId> holders = lab.holders(object);
        Topology topology = lab.cluster().config().topology();
        lost = IntStream.range(0, holders.size())
                .filter(chunk -> !topology.rackOf(holders.get(chunk)).equals(topology.rackOf(ReadLab.GATEWAY)))
                .findFirst()
                .orElseThrow();
    }

    public static void main(String[] arguments) {
        try (ReadLab lab = new ReadLab(ReadLab.spec())) {
            new ReadLostCell(lab).run();
        }
    }

    private void run() {
        List<Result> healthy = underEachLimit();
        lab.kill(lab.holders(object).get(lost));
        lab.verify(object);
        List<Result> planned = underEachLimit();
        lab.restartGateway(true);
        List<Result> basic = underEachLimit();

        Table table = new Table(
                "Limit",
                "Healthy, ms",
                "Degraded / healthy",
                "Strategy",
                "Cross-rack bytes / byte",
                "Basic / healthy",
                "Its cross-rack bytes");
        for (int i = 0; i < LIMITS.size(); i++) {
            double seconds = ReadLab.seconds(healthy.get(i).median);
            table.row(
                    LIMITS.get(i).name,
                    1000 * seconds,
                    ReadLab.seconds(planned.get(i).median) / seconds,
                    planned.get(i).strategy,
                    planned.get(i).crossRackPerByte,
                    ReadLab.seconds(basic.get(i).median) / seconds,
                    basic.get(i).crossRackPerByte);
        }
        table.print();
    }

    private List<Result> underEachLimit() {
        return LIMITS.stream().map(this::measure).toList();
    }

    private Result measure(Limit limit) {
        limit.shape.accept(lab);
        read(WARM_UP_READS);
        Traffic before = lab.network().traffic();
        Duration median = ReadLab.median(read(READS));
        long crossRack = lab.network().traffic().since(before).crossRackBytes();
        String strategy = lab.firstStripe(object, "&offset=" + (long) lost * cell + "&length=" + cell)
                .required("read")
                .required("strategy")
                .asText();
        lab.network().shapeNodes(AMPLE);
        lab.network().shapeUplinks(AMPLE);
        return new Result(median, (double) crossRack / READS / cell, strategy);
    }

    private List<Duration> read(int times) {
        return IntStream.range(0, times)
                .mapToObj(_ -> lab.get(object, (long) lost * cell, cell, _ -> {}))
                .toList();
    }
}
