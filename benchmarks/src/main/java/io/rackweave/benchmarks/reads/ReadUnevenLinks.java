package io.rackweave.benchmarks.reads;

import static io.rackweave.benchmarks.reads.ReadLab.MIB;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.reads.ReadLab.Stored;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.testing.ClusterSpec;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Large GETs with one node dead and the others' links spread from 1 to 8 times in speed. The gateway learns the speeds
 * by itself, unless the argument {@code configured} puts them in the config.
 */
public final class ReadUnevenLinks {
    private static final double SLOWEST_MEGABITS = 8;
    private static final NodeId DEAD = new NodeId("b2");
    /** Mixed over the racks, so that no rack is the fast one. */
    private static final List<String> SLOWEST_FIRST = List.of("a2", "c2", "b1", "a3", "b3", "c3", "a1");

    private static final int OBJECTS = 6;
    private static final int OBJECT_BYTES = 48 * MIB;

    private ReadUnevenLinks() {}

    public static void main(String[] arguments) {
        boolean configured = List.of(arguments).equals(List.of("configured"));
        if (!configured && arguments.length > 0) {
            System.err.println("Usage: benchmarks/run read-uneven-links [configured]");
            System.exit(2);
        }
        Map<NodeId, Rate> links = new LinkedHashMap<>();
        for (String node : SLOWEST_FIRST) {
            double times = 1 + 7.0 * links.size() / (SLOWEST_FIRST.size() - 1);
            links.put(new NodeId(node), Rate.megabits(SLOWEST_MEGABITS * times));
        }
        ClusterSpec spec = ReadLab.spec().setting("reads: {prefer: speed}");
        if (configured) {
            links.forEach((node, rate) -> spec.nodeSetting(node.value(), "network: " + rate.bytesPerSecond() + "B/s"));
        }
        try (ReadLab lab = new ReadLab(spec)) {
            List<Stored> objects = lab.store(OBJECTS, OBJECT_BYTES);
            lab.kill(DEAD);
            objects.forEach(lab::verify);
            links.forEach(lab.network()::shapeNode);
            double first = bytesPerSecond(lab, objects.subList(0, 1));
            double planned = bytesPerSecond(lab, objects);
            lab.restartGateway(true);
            lab.verify(objects.getFirst());
            double basic = bytesPerSecond(lab, objects);

            double best = best(links);
            Table table = new Table("Method", "MB/s", "Times the basic approach", "Share of what the links allow");
            table.row("Basic approach", basic / 1e6, 1.0, basic / best);
            table.row("Rackweave, first GET after the links changed", first / 1e6, first / basic, first / best);
            table.row("Rackweave", planned / 1e6, planned / basic, planned / best);
            table.print();
        }
    }

    private static double bytesPerSecond(ReadLab lab, List<Stored> objects) {
        double seconds =
                objects.stream().map(lab::get).mapToDouble(ReadLab::seconds).sum();
        return (double) objects.size() * OBJECT_BYTES / seconds;
    }

    /**
     * The gateway's own chunk is free, so five chunks' worth must come in, and no node has more than one. The chunk
     * rate r is therefore the largest for which the links, each capped at r, add up to 5r.
     */
    private static double best(Map<NodeId, Rate> links) {
        double low = 0;
        double high = 1e12;
        while (high - low > 1) {
            double rate = (low + high) / 2;
            double inflow = links.values().stream()
                    .mapToDouble(link -> Math.min(rate, (double) link.bytesPerSecond()))
                    .sum();
            low = inflow >= 5 * rate ? rate : low;
            high = inflow >= 5 * rate ? high : rate;
        }
        return 6 * low;
    }
}
