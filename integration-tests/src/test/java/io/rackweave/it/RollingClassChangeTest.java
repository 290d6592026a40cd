package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.rackweave.config.StorageClass;
import io.rackweave.metadata.proto.ClassTable;
import io.rackweave.metadata.proto.Nothing;
import io.rackweave.metadata.proto.Query;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.KnownBucket;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** A class that is changed by editing the config files and restarting the nodes one by one. */
class RollingClassChangeTest {
    @Test
    void dataIsReEncodedOnceMostFilesAgreeAndANodeWithTheOldFileFollows() throws IOException {
        try (var cluster = EmbeddedCluster.start(1, 1, 1)) {
            var bucket = new KnownBucket(cluster.s3("c1"), "rolling");
            bucket.put(cluster.s3("c1"), "large", 300_000);
            bucket.put(cluster.s3("c1"), "small", 3000);
            AdminClient admin = cluster.admin("c1");

            // In a cluster's first moments, before the catalog has the classes, each node goes by its own file.
            var classes = Query.newBuilder().setClasses(Nothing.getDefaultInstance());
            await().atMost(Duration.ofMinutes(2))
                    .until(() -> cluster.catalog("c1")
                                            .query(classes, ClassTable.parser())
                                            .getRevision()
                                    > 0
                            && cluster.running().stream()
                                    .allMatch(node ->
                                            Files.exists(cluster.dataOf(node).resolve("members"))));

            restartWithNewFile(cluster, "a1");
            bucket.put(cluster.s3("a1"), "through-new-file", 300_000);
            assertThat(bucket.stripes(admin))
                    .hasSize(3)
                    .allMatch(stripe -> stripe.required("data").asInt() == 2);

            restartWithNewFile(cluster, "b1");
            await().atMost(Duration.ofMinutes(2))
                    .untilAsserted(() -> assertThat(bucket.stripes(admin))
                            .allMatch(stripe -> stripe.required("parity").asInt() == 2));
            bucket.put(cluster.s3("c1"), "through-old-file", 300_000);
            assertThat(bucket.stripes(admin))
                    .hasSize(4)
                    .allMatch(stripe -> stripe.required("data").asInt() == 1);
            bucket.verify(cluster.s3("c1"));
        }
    }

    private static void restartWithNewFile(EmbeddedCluster cluster, String node) throws IOException {
        cluster.stop(node);
        cluster.reconfigure(node, config -> config.with(StorageClass.of(StorageClass.STANDARD, 1, 2, 1)));
        cluster.startAll();
    }
}
