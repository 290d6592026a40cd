package io.rackweave.config;

import static io.rackweave.config.SmallCases.ids;
import static io.rackweave.config.SmallCases.subsets;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ToleranceTest {
    private static final Topology TOPOLOGY = Topology.ofRackSizes(3, 2, 1, 1);

    @Test
    void matchesBruteForceOnAnyHolderLists() {
        Random random = new Random(2);
        for (int trial = 0; trial < 400; trial++) {
            List<List<NodeId>> holders = new ArrayList<>();
            for (int chunk = 0; chunk < 6; chunk++) {
                holders.add(random.ints(random.nextInt(8) == 0 ? 0 : 1 + trial % 3, 0, 7)
                        .mapToObj(TOPOLOGY.nodeIds()::get)
                        .toList());
            }
            int k = 1 + random.nextInt(6);
            assertThat(Tolerance.of(TOPOLOGY, k, holders))
                    .isEqualTo(new Tolerance(
                            survived(TOPOLOGY.nodeIds(), node -> node, k, holders),
                            survived(TOPOLOGY.racks(), TOPOLOGY::rackOf, k, holders)));
        }
    }

    private static <T> int survived(List<T> places, Function<NodeId, T> placeOf, int k, List<List<NodeId>> holders) {
        return subsets(places)
                        .filter(failed -> holders.stream()
                                        .filter(copies -> !failed.containsAll(
                                                copies.stream().map(placeOf).toList()))
                                        .count()
                                < k)
                        .mapToInt(List::size)
                        .min()
                        .orElseThrow()
                - 1;
    }

    @Test
    void isNegativeForAStripeThatIsLost() {
        assertThat(Tolerance.of(TOPOLOGY, 2, List.of(ids("a1"), ids(""), ids(""))))
                .isEqualTo(new Tolerance(-1, -1));
    }

    @ParameterizedTest
    @CsvSource({
        "1, 1, 0, 0",
        "2, 1, 1, 0",
        "1 1 1, 2, 1, 1",
        "4, 2, 2, 0",
        "2 2 2, 4, 2, 1",
        "3 3 2, 5, 3, 1",
        "3 3 3, 6, 3, 1",
        "5 2 1, 3, 2, 1",
        "9, 6, 3, 0",
        "7 1 1, 6, 3, 0",
        "4 1 3 2 4, 6, 3, 1"
    })
    void theStandardClassFollowsTheTopology(String racks, int data, int parity, int rackFailures) {
        assertThat(StorageClass.standardFor(SmallCases.racks(racks)))
                .isEqualTo(StorageClass.of("STANDARD", data, parity, rackFailures));
    }

    @Test
    void theStandardClassFitsEveryTopologyAndHasParityFromTwoNodesUp() {
        for (Topology topology : SmallCases.topologies(13)) {
            StorageClass standard = StorageClass.standardFor(topology);
            assertThat(standard.shortfall(topology)).isEmpty();
            assertThat(standard.parity() > 0).isEqualTo(topology.nodes().size() > 1);
        }
    }
}
