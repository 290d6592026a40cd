package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.change.GrowAndDrain;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class GrowAndDrainTest {
    @Test
    void nineNodesBecomeTwelveAndNineAgainAndNoClientNotices() throws IOException {
        try (var cluster = EmbeddedCluster.start(3, 3, 3)) {
            var change = new GrowAndDrain(cluster);
            change.fill(30, 200_000, 1_500_000);
            change.fill(12, 1000, 60_000);

            GrowAndDrain.Result result = change.run(List.of(List.of("a1", "b1", "c1")), Duration.ofMillis(250));

            assertThat(result.shortcomings()).isEmpty();
        }
    }
}
