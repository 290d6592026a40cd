package io.rackweave.it.cau;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.Command;
import io.rackweave.metadata.proto.FindStripes;
import io.rackweave.metadata.proto.Query;
import io.rackweave.metadata.proto.ReplaceStripes;
import io.rackweave.metadata.proto.Replaced;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.metadata.proto.StripePage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NarrowSlotsTest {
    @Test
    void aNarrowStripeIsEmptiedWithoutWaitingForWritesToPause(@TempDir Path directory) throws IOException {
        try (var cluster = new SimulatedCluster(directory)) {
            var story = new Story(cluster, 1);
            Stripe wide = find(cluster, FindStripes.newBuilder().setAll(true)).getFirst();
            cluster.catalog.submit(
                    Command.newBuilder()
                            .setReplaceStripes(ReplaceStripes.newBuilder()
                                    .addReplacements(StripeFiles.replacement(
                                            wide,
                                            wide.toBuilder().setNarrow(true).build()))),
                    Replaced.parser());
            cluster.closeAllLeases();

            // The first round has no earlier one to compare with, so to it the stripes are changing.
            cluster.alive().getFirst().leader.compactor().round();

            cluster.closeAllLeases();
            assertThat(find(cluster, FindStripes.newBuilder().setNarrow(true))).isEmpty();
            story.checkEveryKey();
        }
    }

    private static List<Stripe> find(SimulatedCluster cluster, FindStripes.Builder search) throws IOException {
        return cluster.catalog
                .query(Query.newBuilder().setFindStripes(search.setLimit(10)), StripePage.parser())
                .getStripesList();
    }
}
