package io.rackweave.benchmarks.updates;

import io.rackweave.benchmarks.lab.Table;
import io.rackweave.stripes.SideBySide;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.LeanS3;
import io.rackweave.testing.SeededBytes;
import io.rackweave.testing.Trees;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;

/** The disk space of 4 KiB objects on nine nodes in one JVM. Arguments: how many objects, and rounds of overwrites. */
public final class SmallObjectSpace {
    private static final int OBJECT_BYTES = 4096;
    private static final int CLIENTS = 450;
    private static final int MOST_ATTEMPTS = 10;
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
            write(load, objects, round);
            load.run("commit");
            long rate = objects * 1_000_000_000L / (System.nanoTime() - start);
            System.err.printf("Round %d: %d PUTs a second%n", round, rate);
            if (round == 0 || round == rounds) {
                report(round == 0 ? "Writing" : "Overwrite round " + round, objects, rate);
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

    /** With a client that costs far less than the SDK, since the run is over a million PUTs. */
    private void write(SmallLoad load, int objects, int round) throws IOException {
        List<String> nodes = cluster.running();
        var next = new AtomicInteger();
        SideBySide.forEach(IntStream.range(0, CLIENTS).boxed().toList(), CLIENTS, client -> {
            URI gateway = cluster.s3Endpoint(nodes.get(client % nodes.size()));
            try (var s3 = new LeanS3(gateway, cluster.secrets(), Duration.ofMinutes(2))) {
                for (int number = next.getAndIncrement(); number < objects; number = next.getAndIncrement()) {
                    put(s3, "/" + load.bucket() + "/" + SmallLoad.key(number), load.value(number, round));
                }
            }
        });
    }

    private static void put(LeanS3 s3, String target, SeededBytes value) throws IOException {
        byte[] body = value.open().readNBytes(OBJECT_BYTES);
        for (int attempt = 1; ; attempt++) {
            LeanS3.Response response = s3.send("PUT", target, Map.of(), body);
            if (response.status() == 200) {
                return;
            }
            if (attempt == MOST_ATTEMPTS) {
                throw new IOException("PUT " + target + ": " + response.text());
            }
            System.err.println("Trying again after " + response.outcome());
        }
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
