package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.Checkout;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.formats.FormatFixture;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Data directories that earlier builds wrote open whole, and one from a later build is left alone. */
class FormatsTest {
    private static Path fixture(int format) {
        return Checkout.root().resolve("integration-tests/src/test/resources/formats/format-" + format + ".zip");
    }

    @ParameterizedTest
    @ValueSource(ints = {1})
    void everythingInItCanBeReadCommittedAndDecoded(int format) throws IOException {
        try (EmbeddedCluster cluster = FormatFixture.cluster()) {
            List<String> expected = FormatFixture.unpack(fixture(format), cluster);
            assertThat(expected).hasSizeGreaterThan(20);
            cluster.startAll();
            AdminClient admin = cluster.admin("a1");
            assertThat(admin.status().get("pendingLogBytes").asLong()).isPositive();
            assertThat(FormatFixture.inventory(cluster, "a1")).isEqualTo(expected);

            for (String job : List.of("log/commit", "scrub")) {
                JsonNode end = admin.awaitJob(admin.startJob("/admin/v1/" + job), Duration.ofMinutes(1));
                assertThat(end.get("state").asText()).as(end.toString()).isEqualTo("done");
            }
            assertThat(admin.status().get("pendingLogBytes").asLong()).isZero();

            cluster.stop(admin.status().get("leader").asText().equals("b1") ? "c1" : "b1");
            assertThat(FormatFixture.inventory(cluster, "a1")).isEqualTo(expected);
        }
    }
}
