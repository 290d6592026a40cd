package io.rackweave.benchmarks.updates;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;

/** The disk space of 4 KiB objects on nine nodes in one JVM. Arguments: how many objects, and rounds of overwrites. */
public final class SmallObjectSpace {
    private static final int OBJECT_BYTES = 4096;
    /** Gateways give their stripes up when idle, and nodes then collect what compaction has emptied. */
    private static final Duration SETTLE = Duration.ofSeconds(12);

    private final EmbeddedCluster cluster;
    private final Table table =
            new Table("After", "Objects", "Chunk files / objects' size", "Most files on a node", "PUTs a second");

    private SmallObjectSpace(EmbeddedCluster cluster) {
        this.cluster = cluster;
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        try (var cluster = EmbeddedCluster.start(3, 3, 3)) {
            new SmallObjectSpace(cluster)
                    .run(
                            arguments.length > 0 ? Integer.parseInt(arguments[0]) : 100_000,
                            arguments.length > 1 ? Integer.parseInt(arguments[1]) : 10);
        }
    }

    private void run(int objects, int rounds) throws IOException, InterruptedException {
        SmallLoad load = SmallLoad.on(cluster, "small", OBJECT_BYTES);
        for (int round = 0; round <= rounds; round++) {
            long start = System.nanoTime();
            load.write(objects, round);
            load.run("commit");
            long rate = objects * 1_000_000_000L / (System.nanoTime() - start);
            System.err.printf("Round %d: %d PUTs a second%n", round, rate);
            if (round == 0 || round == rounds) {
                report(round == 0 ? "Writing" : round + " rounds of overwrites", objects, rate);
            }
        }
        for (int first = 0; first < objects; first += 1000) {
            List<ObjectIdentifier> doomed = IntStream.range(first, Math.min(objects, first + 1000))
                    .filter(number -> number % 10 != 0)
                    .mapToObj(number -> ObjectIdentifier.builder()
                            .key(SmallLoad.key(number))
                            .build())
                    .toList();
            cluster.s3("a1")
                    .deleteObjects(request -> request.bucket(load.bucket())
                            .delete(delete -> delete.objects(doomed).quiet(true)));
        }
        Thread.sleep(SETTLE);
        load.run("compact");
        Thread.sleep(SETTLE);
        load.verify(IntStream.range(0, objects).filter(number -> number % 10 == 0), rounds);
        report("Deleting 90% and compacting", Math.ceilDiv(objects, 10), "");
        table.print();
    }

    /** By the files' lengths, although room that was never written takes no disk. */
    private void report(String after, int objects, Object rate) {
        long bytes = cluster.chunkFiles().stream()
                .mapToLong(file -> file.toFile().length())
                .sum();
        int files = cluster.running().stream()
                .mapToInt(node -> Trees.files(cluster.dataOf(node)).size())
                .max()
                .orElseThrow();
        table.row(after, objects, (double) bytes / objects / OBJECT_BYTES, files, rate);
    }
}
