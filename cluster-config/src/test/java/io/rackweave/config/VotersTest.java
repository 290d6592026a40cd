package io.rackweave.config;

import static io.rackweave.config.SmallCases.ids;
import static io.rackweave.config.SmallCases.shape;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VotersTest {
    private static final Topology NINE = Topology.ofRackSizes(3, 3, 3);
    private static final Tolerance RS_6_3 = new Tolerance(3, 1);

    @Test
    void nineNodesGetSevenVotersThatSurviveWhatTheDataDoes() {
        List<NodeId> voters = Voters.choose(NINE, RS_6_3, NINE.nodeIds(), List.of());
        assertThat(voters).isEqualTo(ids("a1 a2 a3 b1 b2 c1 c2"));
        assertThat(Voters.tolerance(NINE, voters)).isEqualTo(RS_6_3);
    }

    @Test
    void replacesOnlyTheVoterThatIsGone() {
        assertThat(Voters.choose(NINE, RS_6_3, ids("a1 a2 a3 b2 b3 c1 c2 c3"), ids("a1 a2 a3 b1 b2 c1 c2")))
                .isEqualTo(ids("a1 a2 a3 b2 b3 c1 c2"));
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "2, 1", "4, 3", "3 3, 3 2", "7 1 1, 5 1 1"})
    void spreadsAsFarAsPoorRacksAllow(String racks, String expected) {
        Topology topology = SmallCases.racks(racks);
        List<NodeId> voters = Voters.choose(topology, RS_6_3, topology.nodeIds(), List.of());
        assertThat(shape(topology, voters)).map(String::valueOf).containsExactly(expected.split(" ", -1));
    }

    @Test
    void reachesTheBestRackToleranceWithTheFewestChanges() {
        Random random = new Random(3);
        for (Topology topology : SmallCases.topologies(9)) {
            for (int m = 1; m <= 3; m++) {
                Tolerance wanted = new Tolerance(m, 1 + random.nextInt(m));
                List<NodeId> current = topology.nodeIds().stream()
                        .filter(_ -> random.nextBoolean())
                        .toList();
                List<NodeId> voters = Voters.choose(topology, wanted, topology.nodeIds(), current);
                assertThat(voters.size())
                        .isOdd()
                        .isGreaterThanOrEqualTo(Math.min(topology.nodes().size() - 1, 2 * m + 1));

                Function<List<NodeId>, Integer> racks = set ->
                        Math.min(wanted.racks(), Voters.tolerance(topology, set).racks());
                Comparator<List<NodeId>> merit = Comparator.comparing(racks)
                        .thenComparingLong(set ->
                                racks.apply(set) > 0 ? 0 : -shape(topology, set).getFirst())
                        .thenComparingLong(
                                set -> set.stream().filter(current::contains).count());
                List<NodeId> best = SmallCases.subsets(topology.nodeIds())
                        .filter(set -> set.size() == voters.size())
                        .max(merit)
                        .orElseThrow();
                assertThat(merit.compare(voters, best))
                        .as("%s against %s", voters, best)
                        .isZero();
                assertThat(Voters.choose(topology, wanted, topology.nodeIds(), voters))
                        .isEqualTo(voters);
            }
        }
    }

    @Test
    void noRackGetsHalfTheVotesWhileANodeOfEachIsDrained() {
        Topology topology = Topology.ofRackSizes(4, 4, 4);
        var needed = new Tolerance(3, 1);
        List<NodeId> staying = topology.nodeIds().stream()
                .filter(node -> !node.value().endsWith("1"))
                .toList();
        Set<NodeId> voters = Set.copyOf(Voters.choose(topology, needed, topology.nodeIds(), List.of()));

        for (int step = 0; step < 6; step++) {
            voters = Voters.stepToward(topology, voters, Voters.choose(topology, needed, staying, voters));
            assertThat(Voters.tolerance(topology, voters)).isEqualTo(needed);
        }
        assertThat(voters).hasSize(7).isSubsetOf(staying);
    }
}
