package io.rackweave.benchmarks.recovery;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.benchmarks.lab.Table;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.testing.ClusterSpec;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A wiped node's recovery with rack uplinks the limit, beside random recovery. Arguments: any of rs63, cfs1 to cfs3. */
public final class RecoverNode {
    private static final int STRIPES = 100;
    private static final long CHUNK_BYTES = 1 << 20;

    private static final Rate NODE_LINK = Rate.megabits(500);
    private static final NodeId LOST = new NodeId("a1");

    private final Table traffic = new Table(
            "Layout",
            "Chunks",
            "Cross-rack / rebuilt",
            "Theorem 1",
            "Random",
            "Saving",
            "Lambda",
            "As planned",
            "Its bound");

    private RecoverNode() {}

    public static void main(String[] arguments) throws IOException {
        var experiment = new RecoverNode();
        List<Layout> layouts = Stream.of(arguments)
                .map(name -> Layout.valueOf(name.toUpperCase(Locale.ROOT)))
                .toList();
        for (Layout layout : layouts.isEmpty() ? List.of(Layout.values()) : layouts) {
            try (var lab = new RecoveryLab(ClusterSpec.racks(layout.rackSizes()), layout.data, layout.parity)) {
                experiment.measure(layout, lab);
            }
        }
        experiment.traffic.print();
    }

    private void measure(Layout layout, RecoveryLab lab) throws IOException {
        lab.load(STRIPES, CHUNK_BYTES);
        var bounds = new Bounds(
                layout.topology(),
                layout.data,
                LOST,
                IntStream.range(0, STRIPES).mapToObj(lab::holders).toList());
        lab.network().shapeNodes(NODE_LINK);
        // Only the default layout is timed, so the others may have faster uplinks.
        Rate uplink = Rate.megabits(layout == Layout.RS63 ? 40 : 160);
        lab.network().shapeUplinks(uplink);
        lab.wipe(LOST);
        JsonNode planned = lab.dryRun(LOST).required("sentByRack");
        RecoveryLab.Run car = lab.recover(LOST, Scheme.RACKWEAVE);
        lab.wipe(LOST);
        RecoveryLab.Run random = lab.recover(LOST, Scheme.CONVENTIONAL);

        List<Long> sent = bounds.intactRacks().stream()
                .map(rack -> car.traffic().rack(rack.value()).sent())
                .toList();
        traffic.row(
                layout,
                car.rebuiltBytes() / CHUNK_BYTES,
                "%.3f".formatted(crossing(car)),
                "%.3f".formatted(bounds.leastTraffic()),
                crossing(random),
                "%.1f%%".formatted(100 * (1 - crossing(car) / crossing(random))),
                "%.3f".formatted(Bounds.lambda(sent)),
                "%.3f"
                        .formatted(Bounds.lambda(bounds.intactRacks().stream()
                                .map(rack -> planned.path(rack.value()).asLong())
                                .toList())),
                "%.3f".formatted(bounds.leastLambda()));
        if (layout == Layout.RS63) {
            printSpeed(layout, uplink, car, random);
        }
    }

    private static void printSpeed(Layout layout, Rate uplink, RecoveryLab.Run car, RecoveryLab.Run random) {
        // No recovery beats sending the lost bytes once into their rack.
        double ideal = (double) car.rebuiltBytes() / (double) uplink.bytesPerSecond();
        var speed = new Table("Layout", "Rackweave", "Share of the uplink", "Random", "Speed-up");
        speed.row(
                layout,
                car.time(),
                "%.1f%%".formatted(100 * ideal / car.seconds()),
                random.time(),
                random.seconds() / car.seconds());
        speed.print();
    }

    private static double crossing(RecoveryLab.Run run) {
        return (double) run.traffic().crossRackBytes() / (double) run.rebuiltBytes();
    }
}
