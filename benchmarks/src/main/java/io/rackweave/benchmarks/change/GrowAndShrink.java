package io.rackweave.benchmarks.change;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.change.GrowAndDrain;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/** Nine nodes in one JVM become twelve and then nine again, under load. Arguments: how many large and small objects. */
public final class GrowAndShrink {
    private static final double MIB = 1 << 20;

    private GrowAndShrink() {}

    public static void main(String[] arguments) throws IOException {
        int large = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 120;
        int small = arguments.length > 1 ? Integer.parseInt(arguments[1]) : 600;
        GrowAndDrain.Result result;
        try (var cluster = EmbeddedCluster.start(3, 3, 3)) {
            var change = new GrowAndDrain(cluster);
            change.fill(large, 200_000, 7_000_000);
            change.fill(small, 1000, 60_000);
            result = change.run(List.of(List.of("a1"), List.of("b1"), List.of("c1")), Duration.ofMillis(50));
        }
        var table = new Table(
                "Job",
                "Least, MiB",
                "Moved, MiB",
                "Moved / least",
                "Sent / least",
                "Across racks",
                "From even",
                "Time");
        for (GrowAndDrain.Step step : result.steps()) {
            table.row(
                    step.name(),
                    step.leastBytes() / MIB,
                    step.movedBytes() / MIB,
                    ratio(step.movedBytes(), step.leastBytes()),
                    ratio(step.sentBytes(), step.leastBytes()),
                    step.crossRackBytes(),
                    String.format(Locale.ROOT, "%.1f%%", 100 * step.unevenness()),
                    step.time());
        }
        table.print();
        System.out.printf(
                "%d requests, %d errors. %d objects read back, also with rack c down.%n",
                result.requests(), result.errors().size(), result.objects());
        result.shortcomings().forEach(System.err::println);
        System.exit(result.shortcomings().isEmpty() ? 0 : 1);
    }

    private static String ratio(long bytes, long least) {
        return String.format(Locale.ROOT, "%.3f", (double) bytes / (double) least);
    }
}
