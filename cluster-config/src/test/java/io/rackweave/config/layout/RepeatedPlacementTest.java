package io.rackweave.config.layout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.rackweave.config.NodeId;
import io.rackweave.config.Placement;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RepeatedPlacementTest {
    private static final Topology NINE = Topology.ofRackSizes(3, 3, 3);
    private static final StorageClass HOT = repeated("HOT", 4, 1, 2);

    /** The first node of each rack is ten times slower. */
    private static final LinkCosts UNEVEN =
            (from, to) -> from.value().endsWith("1") || to.value().endsWith("1") ? 10 : 1;

    private final Random random = new Random(3);

    @ParameterizedTest
    @CsvSource({
        "3 3 3, 4, 1, 2", "3 3 3, 4, 1, 3", "3 3 3, 4, 2, 2", "3 3 3, 6, 3, 2", "3 3, 4, 1, 2",
        "1 1 1, 2, 1, 2", "1 1, 3, 0, 2", "6 2 1, 4, 1, 2", "4 4 4, 4, 1, 2", "2 2 2 2 2, 3, 2, 4"
    })
    void everyLayoutSurvivesWhatItsClassPromises(String racks, int data, int parity, int repetition) {
        Topology topology = Topology.ofRackSizes(
                Stream.of(racks.split(" ")).mapToInt(Integer::parseInt).toArray());
        StorageClass storageClass = repeated("HOT", data, parity, repetition);
        assertThat(RepeatedPlacement.shortfall(topology, storageClass)).isEmpty();
        LayoutTable table = LayoutTable.optimise(topology, List.of(storageClass), even(topology), UNEVEN, random)
                .renewed(even(topology), UNEVEN, random);
        assertThat(table.layouts(storageClass)).hasSizeGreaterThanOrEqualTo(8).allSatisfy(holders -> {
            assertThat(holders).hasSize(data + parity).allMatch(copies -> copies.size() == repetition);
            assertKeeps(topology, storageClass, holders);
        });
    }

    @Test
    void withNodesEnoughNoneHoldsTwoChunks() {
        Topology twelve = Topology.ofRackSizes(4, 4, 4);
        assertThat(LayoutTable.optimise(twelve, List.of(HOT), even(twelve), UNEVEN, random)
                        .layouts(HOT))
                .allSatisfy(holders ->
                        assertThat(Tolerance.of(twelve, 4, holders).nodes()).isEqualTo(3));
    }

    @Test
    void aClassThatCannotFitSaysWhatIsMissing() {
        assertThat(RepeatedPlacement.shortfall(NINE, repeated("HOT", 4, 1, 4)))
                .hasValue("RS(4,1) with repetition 4 needs 4 racks, and the cluster has 3");
        assertThat(RepeatedPlacement.shortfall(Topology.ofRackSizes(1, 1, 1), HOT)
                        .orElseThrow())
                .contains("needs more nodes than 3");
        assertThat(repeated("HOT", 20, 1, 2).shortfall(NINE).orElseThrow()).contains("may have 20 chunks");
        assertThat(StorageClass.of("HOT", 4, 2, 2)
                        .withRepetition(2)
                        .shortfall(NINE)
                        .orElseThrow())
                .contains("needs repetition 3");
    }

    @Test
    void copiesFollowFreeSpace() {
        Map<NodeId, Long> free = even(NINE);
        LayoutTable table = LayoutTable.optimise(NINE, List.of(HOT), free, UNEVEN, random);
        free.put(new NodeId("b2"), 250L);
        double share = 0;
        for (int renewal = 0; renewal < 8; renewal++) {
            table = table.renewed(free, renewal % 4 == 0 ? UNEVEN : LinkCosts.EVEN, random);
            List<NodeId> copies = table.layouts(HOT).stream()
                    .flatMap(List::stream)
                    .flatMap(List::stream)
                    .toList();
            share += (double) copies.stream().filter(new NodeId("b2")::equals).count() / copies.size() / 8;
        }
        assertThat(share).isCloseTo(250.0 / 8250, within(0.02));
    }

    @Test
    void aRenewalKeepsTheNewerHalf() {
        LayoutTable table = LayoutTable.optimise(NINE, List.of(HOT), even(NINE), UNEVEN, random);
        List<List<List<NodeId>>> before = table.layouts(HOT);
        assertThat(table.renewed(even(NINE), UNEVEN, random).layouts(HOT))
                .hasSameSizeAs(before)
                .containsSequence(before.subList(before.size() / 2, before.size()))
                .isNotEqualTo(before);
    }

    @Test
    void classesOfTwoRepetitionsAreOptimisedTogether() {
        StorageClass hotter = repeated("HOTTER", 4, 1, 3);
        LayoutTable table = LayoutTable.optimise(NINE, List.of(HOT, hotter), even(NINE), UNEVEN, random);
        for (StorageClass storageClass : List.of(HOT, hotter)) {
            table.layouts(storageClass).forEach(holders -> assertKeeps(NINE, storageClass, holders));
            List<List<List<NodeId>>> drawn = Stream.generate(
                            () -> RepeatedPlacement.draw(NINE, storageClass, even(NINE), random)
                                    .orElseThrow())
                    .limit(100)
                    .toList();
            assertThat(meanCost(table.layouts(storageClass))).isLessThan(0.95 * meanCost(drawn));
        }
    }

    @Test
    void theCopiesOfADeadNodeGoWhereTheToleranceIsKept() {
        var dead = new NodeId("a1");
        Map<NodeId, Long> free = even(NINE);
        free.remove(dead);
        for (int trial = 0; trial < 50; trial++) {
            List<List<NodeId>> holders =
                    RepeatedPlacement.draw(NINE, HOT, even(NINE), random).orElseThrow();
            Set<Integer> lost = IntStream.range(0, 10)
                    .filter(copy -> holders.get(copy / 2).get(copy % 2).equals(dead))
                    .boxed()
                    .collect(Collectors.toSet());
            Placement.Replacements places =
                    new Relocation(NINE, 1, holders).replace(lost, Set.of(), free, UNEVEN, random);
            assertThat(places.targets()).containsOnlyKeys(lost).doesNotContainValue(dead);
            List<List<NodeId>> after =
                    holders.stream().<List<NodeId>>map(ArrayList::new).toList();
            places.targets().forEach((copy, node) -> after.get(copy / 2).set(copy % 2, node));
            assertKeeps(NINE, HOT, after);
        }
    }

    @Test
    void aCopyAgainstTheRuleIsALastResortAndIsFoundAgain() {
        Map<NodeId, Long> onlyRackB = Map.of(new NodeId("b1"), 1L, new NodeId("b2"), 1L);
        Placement.Replacements places = new Relocation(NINE, 1, holders("a1 b1", "b3 c1"))
                .replace(Set.of(0), Set.of(), onlyRackB, UNEVEN, random);
        assertThat(places.targets()).isEmpty();
        assertThat(places.againstRackRule()).isEqualTo(Map.of(0, new NodeId("b2")));
        assertThat(new Relocation(NINE, 1, holders("b2 b1", "b3 c1")).misplaced())
                .containsExactly(1);
        assertThat(new Relocation(NINE, 1, holders("a1 b1", "b1 a1")).misplaced())
                .containsExactly(3);
        assertThat(new Relocation(NINE, 1, holders("a1 b1", "b1 a2")).misplaced())
                .isEmpty();
    }

    private static List<List<NodeId>> holders(String... chunks) {
        return Stream.of(chunks)
                .map(chunk -> Stream.of(chunk.split(" ")).map(NodeId::new).toList())
                .toList();
    }

    private static double meanCost(List<List<List<NodeId>>> stripes) {
        var site = new Site(NINE, NINE.nodeIds());
        return stripes.stream()
                .mapToDouble(holders -> site.layout(holders).recoveryCost(site.costs(UNEVEN)))
                .average()
                .orElseThrow();
    }

    private static void assertKeeps(Topology topology, StorageClass storageClass, List<List<NodeId>> holders) {
        Tolerance promised = storageClass.tolerance();
        assertThat(promised.nodes()).isEqualTo(storageClass.parity() + storageClass.repetition() - 1);
        assertThat(Tolerance.of(topology, storageClass.data(), holders).min(promised))
                .as("%s", holders)
                .isEqualTo(promised);
        assertThat(holders)
                .allSatisfy(copies ->
                        assertThat(copies.stream().map(topology::rackOf)).doesNotHaveDuplicates());
    }

    private static StorageClass repeated(String name, int data, int parity, int repetition) {
        return StorageClass.of(name, data, parity, 0).withRepetition(repetition);
    }

    private static Map<NodeId, Long> even(Topology topology) {
        Map<NodeId, Long> free = new HashMap<>();
        topology.nodeIds().forEach(node -> free.put(node, 1000L));
        return free;
    }
}
