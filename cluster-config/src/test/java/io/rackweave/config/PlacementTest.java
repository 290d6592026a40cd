package io.rackweave.config;

import static io.rackweave.config.SmallCases.allBut;
import static io.rackweave.config.SmallCases.ids;
import static io.rackweave.config.SmallCases.shape;
import static io.rackweave.config.SmallCases.subsets;
import static io.rackweave.config.SmallCases.worstLoss;
import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.Placement.Placed;
import io.rackweave.config.Placement.Replacements;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlacementTest {
    private static final Topology NINE = Topology.ofRackSizes(3, 3, 3);
    private static final StorageClass RS_6_3 = StorageClass.of("STANDARD", 6, 3, 1);

    private final Random random = new Random(1);

    private Placed place(Topology topology, StorageClass storageClass, Map<NodeId, Long> free) {
        return (Placed) Placement.place(topology, storageClass, free, random);
    }

    @Test
    void givesThePapersLayoutForTwoRackFailures() {
        Topology topology = Topology.ofRackSizes(5, 5, 5, 5, 5, 5, 5, 5);
        Placed placed = place(topology, StorageClass.of("X", 7, 5, 2), allBut(topology, ""));
        assertThat(shape(topology, placed.nodes())).containsExactly(3, 2, 2, 2, 2, 1);
        assertThat(shape(topology, placed.nodes().subList(7, 12))).containsExactly(3, 2);
    }

    @Test
    void spansTheRacksOfTheoremTwo() {
        Topology topology = SmallCases.racks("6 ".repeat(18).strip());
        for (int k = 1; k <= 12; k++) {
            for (int m = 1; m <= 6; m++) {
                for (int u = 1; u <= m; u++) {
                    Placed placed = place(topology, StorageClass.of("X", k, m, u), allBut(topology, ""));
                    assertThat(shape(topology, placed.nodes())).hasSize(u + Math.ceilDiv(k, m / u));
                    assertThat(worstLoss(shape(topology, placed.nodes()), u)).isLessThanOrEqualTo(m);
                }
            }
        }
    }

    @Test
    void matchesBruteForceOnUnevenRacks() {
        for (Topology topology : SmallCases.topologies(9)) {
            Set<List<Integer>> shapes = subsets(topology.nodeIds())
                    .map(nodes -> shape(topology, nodes))
                    .collect(Collectors.toSet());
            for (int k = 1; k <= 6; k++) {
                for (int m = 0; m <= 5 && m < topology.nodes().size(); m++) {
                    for (int u = 0; u <= Math.min(m, 3); u++)
                        checkAgainst(shapes, topology, StorageClass.of("X", k, m, u));
                }
            }
        }
    }

    private void checkAgainst(Set<List<Integer>> shapes, Topology topology, StorageClass wanted) {
        int racks = Math.min(wanted.rackFailures(), topology.racks().size() - 1);
        List<List<Integer>> safe = shapes.stream()
                .filter(shape -> worstLoss(shape, racks) <= wanted.parity())
                .toList();
        int widest = Math.min(
                wanted.chunks(),
                safe.stream().mapToInt(shape -> worstLoss(shape, 99)).max().orElseThrow());
        int fewest = safe.stream()
                .filter(shape -> worstLoss(shape, 99) == widest)
                .mapToInt(List::size)
                .min()
                .orElseThrow();
        boolean fits = widest == wanted.chunks() && racks == wanted.rackFailures();

        Placed placed = place(topology, wanted, allBut(topology, ""));
        assertThat(placed.nodes()).hasSize(widest).doesNotHaveDuplicates();
        assertThat(placed.parity()).isEqualTo(wanted.parity());
        assertThat(placed.data()).isPositive().isEqualTo(widest - wanted.parity());
        assertThat(shape(topology, placed.nodes())).hasSize(fewest).isIn(safe);
        assertThat(placed.narrow()).isEqualTo(!fits);
        assertThat(wanted.shortfall(topology).isEmpty()).isEqualTo(fits);
    }

    @ParameterizedTest
    @CsvSource({
        "a1, 5, 3, 1",
        "a1 a2 a3, 3, 3, 1",
        "a1 b1 c1, 3, 3, 1",
        "a1 a2 b1 b2, 2, 3, 1",
        "a1 a2 a3 b1 b2 b3, 1, 2, 0"
    })
    void narrowsWithNodesDown(String down, int data, int parity, int racks) {
        Placed placed = place(NINE, RS_6_3, allBut(NINE, down));
        assertThat(placed).isEqualTo(new Placed(data, parity, placed.nodes(), true));
        assertThat(placed.nodes()).doesNotContainAnyElementsOf(ids(down));
        assertThat(Tolerance.of(
                        NINE, data, placed.nodes().stream().map(List::of).toList()))
                .isEqualTo(new Tolerance(parity, racks));
    }

    @Test
    void usesSparesForNodesThatAreDownOrFull() {
        Topology topology = Topology.ofRackSizes(4, 4, 4);
        Map<NodeId, Long> free = allBut(topology, "a1 b2");
        free.put(new NodeId("c3"), 0L);
        Placed placed = place(topology, RS_6_3, free);
        assertThat(placed.narrow()).isFalse();
        assertThat(placed.nodes()).containsExactlyInAnyOrderElementsOf(ids("a2 a3 a4 b1 b3 b4 c1 c2 c4"));
    }

    @Test
    void refusesAStripeWithoutRedundancyUnlessTheClassHasNone() {
        Map<NodeId, Long> one = Map.of(new NodeId("a1"), 5L);
        assertThat(Placement.place(NINE, RS_6_3, one, random)).isEqualTo(new Placement.TooFewNodes(1, 2));
        assertThat(place(NINE, StorageClass.of("X", 2, 0, 0), one)).isEqualTo(new Placed(1, 0, ids("a1"), true));
    }

    @Test
    void rotatesParityEvenWhenOneRackHasMoreSpace() {
        Map<NodeId, Long> free = allBut(NINE, "");
        free.put(new NodeId("a1"), 1_000_000L);
        Map<RackId, Integer> parityRacks = new HashMap<>();
        for (int stripe = 0; stripe < 900; stripe++) {
            List<NodeId> parity = place(NINE, RS_6_3, free).nodes().subList(6, 9);
            assertThat(shape(NINE, parity)).containsExactly(3);
            parityRacks.merge(NINE.rackOf(parity.getFirst()), 1, Integer::sum);
        }
        assertThat(parityRacks.values())
                .hasSize(3)
                .allSatisfy(count -> assertThat(count).isBetween(250, 350));
    }

    @Test
    void spreadsParityWhenAsked() {
        StorageClass spread = new StorageClass("X", 6, 3, 1, ParityPlacement.SPREAD, OptionalInt.empty());
        assertThat(shape(NINE, place(NINE, spread, allBut(NINE, "")).nodes().subList(6, 9)))
                .containsExactly(1, 1, 1);
    }

    @Test
    void drawsNodesInProportionToFreeSpace() {
        Map<NodeId, Long> free = Map.of(new NodeId("a1"), 100L, new NodeId("a2"), 300L, new NodeId("b1"), 600L);
        Map<NodeId, Integer> counts = new HashMap<>();
        for (int stripe = 0; stripe < 5000; stripe++) {
            counts.merge(
                    place(NINE, StorageClass.of("X", 1, 0, 0), free).nodes().getFirst(), 1, Integer::sum);
        }
        free.forEach((node, bytes) -> assertThat((long) counts.get(node)).isBetween(5 * bytes - 120, 5 * bytes + 120));
    }

    @ParameterizedTest
    @CsvSource({"'', '', a1", "a1, '', a4", "a1, d1, d1", "a1, b4, a4", "a1 a4, '', d1"})
    void replacesOnThePreferredNodeThenNearTheOldOne(String down, String preferred, String expected) {
        Topology topology = Topology.ofRackSizes(4, 4, 3, 1);
        Replacements found = Placement.replacements(
                topology,
                3,
                1,
                NINE.nodeIds(),
                Set.of(0),
                allBut(topology, down),
                ids(preferred).stream().findAny(),
                random);
        assertThat(found).isEqualTo(new Replacements(Map.of(0, new NodeId(expected)), Map.of(), Set.of()));
    }

    @Test
    void saysWhenOnlyABreachOfTheRackRuleOrNothingIsLeft() {
        Topology topology = Topology.ofRackSizes(3, 4, 3);
        Replacements found = Placement.replacements(
                topology, 3, 1, NINE.nodeIds(), Set.of(0, 1), allBut(topology, "a1 a2"), Optional.empty(), random);
        assertThat(found).isEqualTo(new Replacements(Map.of(), Map.of(0, new NodeId("b4")), Set.of(1)));
    }

    @Test
    void replacesAsManyChunksWithinTheRuleAsBruteForce() {
        for (Topology topology : SmallCases.topologies(11)) {
            int u = 1 + random.nextInt(2);
            StorageClass wanted = StorageClass.of("X", 1 + random.nextInt(3), 3 + random.nextInt(3), u);
            if (wanted.shortfall(topology).isPresent()) continue;
            List<NodeId> holders = place(topology, wanted, allBut(topology, "")).nodes();
            List<NodeId> survivors = holders.subList(3, holders.size());
            Map<NodeId, Long> free = allBut(topology, "");
            holders.subList(0, 3).forEach(free::remove);
            List<NodeId> spares = topology.nodeIds().stream()
                    .filter(node -> !holders.contains(node))
                    .toList();
            Predicate<Collection<NodeId>> safe = added -> worstLoss(
                            shape(
                                    topology,
                                    Stream.concat(survivors.stream(), added.stream())
                                            .toList()),
                            u)
                    <= wanted.parity();

            Replacements found = Placement.replacements(
                    topology, wanted.parity(), u, holders, Set.of(0, 1, 2), free, Optional.empty(), random);
            int most = subsets(spares).filter(safe).mapToInt(List::size).max().orElseThrow();
            assertThat(found.targets().values())
                    .hasSize(Math.min(3, most))
                    .doesNotHaveDuplicates()
                    .isSubsetOf(spares);
            assertThat(safe).accepts(found.targets().values());
            assertThat(found.unplaced()).hasSize(Math.max(0, 3 - spares.size()));
        }
    }
}
