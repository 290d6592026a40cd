package io.rackweave.server.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanCommandTest {
    private static final double TB = 1e12;

    @TempDir
    Path directory;

    private Path config(String racks, String standard) {
        assertThat(Cli.run("init", directory, "--racks", racks, "--standard", standard)
                        .err())
                .isEmpty();
        return directory.resolve("cluster.yaml");
    }

    private JsonNode plan(String racks, String standard) throws IOException {
        return new ObjectMapper()
                .readTree(Cli.run("plan", "--config", config(racks, standard), "--disk-size", "1TB", "--json")
                        .out());
    }

    /** A rack keeps a third of each stripe of RS(6,3), so the smallest of three decides the space. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            3,3,3 | data=6,parity=3                | 1.5 | 6   | 2
            6,3,3 | data=6,parity=3                | 1.5 | 6   | 2
            4,4,4 | data=6,parity=3,local-parity=1 | 2   | 6   | 0
            3,3,3 | data=4,parity=1,repetition=2   | 2.5 | 3.6 | 1
            3     | data=2,parity=1                | 1.5 | 2   | 0
            """)
    void tellsSpaceAndTheCostOfANode(String racks, String standard, double size, double usableTb, double crossings)
            throws IOException {
        JsonNode plan = plan(racks, standard).at("/storageClasses/0");

        assertThat(plan.path("sizeOnDisk").asDouble()).isEqualTo(size);
        assertThat(plan.path("usableBytes").asDouble()).isCloseTo(usableTb * TB, withinPercentage(0.5));
        assertThat(plan.path("crossRackPerRebuiltByte").asDouble(-1)).isCloseTo(crossings, within(0.001));
        assertThat(plan.path("crossRackBytesPerNode").asDouble(-TB) / TB).isCloseTo(crossings, within(0.01));
    }

    @Test
    void reportsThePapersCluster() {
        assertThat(Cli.run("plan", "--config", config("3,3,3", "data=6,parity=3,interim-replicas=1"))
                        .out())
                .contains(
                        "9 nodes in 3 racks, with 9 TiB of disk and 7 metadata voters",
                        "survives any 1 lost node",
                        "3 nodes or 1 rack",
                        "for 18h")
                .containsPattern("of a stripe +2.24e-07")
                .containsPattern("in the log +9.83e-07");
    }

    @Test
    void aClassWithoutRedundancyHasNoRebuildCost() throws IOException {
        JsonNode plan = plan("1", "data=1,parity=0");

        assertThat(plan.at("/tolerates/nodes").asInt(-1)).isZero();
        assertThat(plan.at("/storageClasses/0/crossRackBytesPerNode").isNull()).isTrue();
        assertThat(plan.at("/storageClasses/0/stripeLoss").asDouble()).isCloseTo(2.63e-4, withinPercentage(0.5));
    }

    @ParameterizedTest
    @CsvSource({"--disk-size,big", "--disk-size,8", "--window,18", "--window,0", "--node-years,-1", "--rack-years,NaN"})
    void refusesSenselessNumbers(String option, String value) {
        Cli run = Cli.run("plan", "--config", "unread.yaml", option, value);

        assertThat(run.status()).isEqualTo(2);
        assertThat(run.err().lines().findFirst().orElseThrow())
                .containsAnyOf(value, option)
                .doesNotContain("Exception");
    }
}
