package io.rackweave.benchmarks.peers;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.benchmarks.lab.Traffic;
import io.rackweave.config.NodeId;
import io.rackweave.config.Rate;
import io.rackweave.testing.ClusterSpec;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** How both stores rebuild a wiped node. Arguments: MinIO's binary, and the number of rounds. */
public final class HealVersusMinio {
    private static final NodeId LOST = new NodeId("a1");
    private static final Rate UPLINK = Rate.megabits(100);

    private record Run(Duration time, long crossRackBytes) {}

    private final Arena arena;
    private final int rounds;
    private final Table table =
            new Table("Held", "Rackweave", "MinIO", "Times as fast", "Share of MinIO's cross-rack bytes");

    private HealVersusMinio(Arena arena, int rounds) {
        this.arena = arena;
        this.rounds = rounds;
    }

    public static void main(String[] arguments) throws IOException {
        if (arguments.length == 0) {
            throw new IllegalArgumentException("Give the path of MinIO's binary.");
        }
        try (var arena =
                new Arena(Path.of(arguments[0]), ClusterSpec.racks(3, 3, 3).setting("peer-tls: false"), _ -> {})) {
            var experiment = new HealVersusMinio(arena, arguments.length > 1 ? Integer.parseInt(arguments[1]) : 3);
            experiment.load(5000, 4 << 10);
            experiment.compare("5,000 objects of 4 KiB");
            experiment.load(48, 12 << 20);
            arena.lab.network().shapeUplinks(UPLINK);
            experiment.compare("48 of 12 MiB, uplinks of 100 Mbit/s");
            experiment.table.print();
        }
    }

    private void load(int objects, long objectBytes) throws IOException {
        for (Store store : arena.stores()) {
            arena.empty(store, Arena.HEALED_BUCKET);
            arena.load(store, Arena.HEALED_BUCKET, objects, objectBytes);
        }
    }

    private void compare(String held) {
        var ours = new ArrayList<Run>();
        var theirs = new ArrayList<Run>();
        for (int round = 0; round < rounds; round++) {
            ours.add(heal(arena.rackweave));
            theirs.add(heal(arena.minio));
        }
        Run rackweave = median(ours);
        Run minio = median(theirs);
        table.row(
                held,
                rackweave.time(),
                minio.time(),
                (double) minio.time().toNanos() / rackweave.time().toNanos(),
                (double) rackweave.crossRackBytes() / minio.crossRackBytes());
    }

    private Run heal(Store store) {
        Traffic before = arena.lab.network().traffic();
        store.wipe(LOST);
        var run = new Run(
                store.recover(LOST), arena.lab.network().traffic().since(before).crossRackBytes());
        System.err.println(store.name() + ": " + run);
        return run;
    }

    private static Run median(List<Run> runs) {
        return runs.stream().sorted(Comparator.comparing(Run::time)).toList().get(runs.size() / 2);
    }
}
