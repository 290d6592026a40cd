package io.rackweave.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.Topology;
import io.rackweave.server.node.LoopbackPorts;
import io.rackweave.testing.AdminClient;
import io.rackweave.testing.Checkout;
import io.rackweave.testing.EmbeddedCluster;
import io.rackweave.testing.Loopback;
import io.rackweave.testing.Trees;
import io.rackweave.testing.formats.FormatFixture;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Data directories that earlier builds wrote open whole, and one from a later build is left alone. */
class FormatsTest {
    private static Path fixture(int format) {
        return Checkout.root().resolve("integration-tests/src/test/resources/formats/format-" + format + ".zip");
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "2, 2"})
    void everythingInItCanBeReadCommittedAndDecoded(int format, int nodesPerRack) throws IOException {
        try (EmbeddedCluster cluster = FormatFixture.cluster(nodesPerRack)) {
            List<String> expected = FormatFixture.unpack(fixture(format), cluster);
            assertThat(expected).hasSizeGreaterThan(20);
            cluster.startAll();
            assertThat(cluster.running())
                    .allSatisfy(node -> assertThat(cluster.dataOf(node).resolve("identity"))
                            .content()
                            .contains("format=3\n"));
            AdminClient admin = cluster.admin("a1");
            assertThat(admin.status().get("pendingLogBytes").asLong()).isPositive();
            assertThat(FormatFixture.inventory(cluster, "a1")).isEqualTo(expected);

            for (String job : List.of("log/commit", "scrub")) {
                admin.runJob("/admin/v1/" + job, Duration.ofMinutes(2));
            }
            assertThat(admin.status().get("pendingLogBytes").asLong()).isZero();

            cluster.stop(admin.status().get("leader").asText().equals("b1") ? "c1" : "b1");
            assertThat(FormatFixture.inventory(cluster, "a1")).isEqualTo(expected);
        }
    }

    @Test
    void aNewerFormatInAnyDirectoryIsRefusedAndNoneIsTouched(@TempDir Path root) throws IOException {
        Path older = Files.createDirectory(root.resolve("older"));
        Path newer = Files.createDirectory(root.resolve("newer"));
        Files.writeString(older.resolve("identity"), "format=1\nnode=a1\n");
        Files.writeString(newer.resolve("identity"), "format=4\nnode=a1\n");
        NodeConfig node = NodeConfig.of(
                "a1", "a", LoopbackPorts.HOST, new Loopback().freePorts(), older, root.resolve("absent"), newer);

        try (var cluster = new EmbeddedCluster(config -> config.with(new Topology(List.of(node))), 1)) {
            assertThatThrownBy(cluster::startAll)
                    .hasMessageContainingAll(newer.toString(), "format 4", "Run a newer release");
        }

        assertThat(Trees.files(root)).containsExactly(Path.of("newer/identity"), Path.of("older/identity"));
        assertThat(root.resolve("absent")).doesNotExist();
        assertThat(older.resolve("identity")).hasContent("format=1\nnode=a1\n");
    }
}
