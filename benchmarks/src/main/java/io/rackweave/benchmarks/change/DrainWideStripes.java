package io.rackweave.benchmarks.change;

import io.rackweave.config.StorageClass;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.KnownBucket;
import io.rackweave.testing.Poll;
import java.io.IOException;
import java.time.Duration;

/** Drains one of four nodes whose stripes, large and packed, are in an older code that needs all four. */
public final class DrainWideStripes {
    private static final Duration PATIENCE = Duration.ofMinutes(5);
    private static final int OBJECTS = 10;

    private DrainWideStripes() {}

    public static void main(String[] arguments) throws IOException {
        try (var cluster = EmbeddedCluster.start(
                config -> config.with(StorageClass.of(StorageClass.STANDARD, 3, 1, 1)), 1, 1, 1, 1)) {
            AdminClient admin = cluster.admin("b1");
            var bucket = new KnownBucket(cluster.s3("b1"), "wide");
            for (int number = 0; number < OBJECTS; number++) {
                bucket.put(cluster.s3("b1"), "key" + number, number % 2 == 0 ? 900_000 : 3000);
            }
            String recode = admin.startJob("/admin/v1/storage-classes/STANDARD?data=2&parity=1&throttle=1KiB/s");
            admin.post("/admin/v1/jobs/" + recode + "/cancel", "");

            long rewritten = admin.post("/admin/v1/nodes/a1/drain?dryRun=true", "")
                    .required("rewrittenStripes")
                    .asLong();
            if (rewritten == 0) throw new IllegalStateException("No stripe was left for the drain to write again");
            admin.drain("a1", PATIENCE);
            if (!cluster.chunkFiles("a1").isEmpty()) throw new IllegalStateException("a1 still has chunk files");
            cluster.retire("a1");
            cluster.stop("c1");
            Poll.until("there is a leader", PATIENCE, () -> admin.status().hasNonNull("leader"));
            bucket.verify(cluster.s3("d1"));
            System.out.printf("%d stripes were written again. Every object reads back with a rack down.%n", rewritten);
        }
    }
}
