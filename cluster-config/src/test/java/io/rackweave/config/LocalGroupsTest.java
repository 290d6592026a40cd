package io.rackweave.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LocalGroupsTest {
    private static final StorageClass LOCAL =
            new StorageClass("LOCAL", 6, 3, 1, ParityPlacement.PACKED, OptionalInt.empty(), 1, 1);
    private static final List<List<Integer>> GROUPS =
            List.of(List.of(0, 1, 2, 9), List.of(3, 4, 5, 10), List.of(6, 7, 8, 11));
    private static final List<NodeId> HOLDERS = nodes("a1 a2 a3 b1 b2 b3 c1 c2 c3 a4 b4 c4");

    private final Random random = new Random(1);

    @Test
    void eachRackHoldsOneGroupAndItsParity() {
        for (Topology topology : List.of(Topology.ofRackSizes(4, 4, 4), Topology.ofRackSizes(6, 1, 4, 3, 2, 5))) {
            for (int round = 0; round < 50; round++) {
                var placed = (Placement.Placed) Placement.place(topology, LOCAL, freeBut(topology, ""), random);
                assertThat(placed.narrow()).isFalse();
                assertThat(placed.nodes()).hasSize(12).doesNotHaveDuplicates();
                List<RackId> racks =
                        placed.nodes().stream().map(topology::rackOf).toList();
                assertThat(racks.subList(9, 12)).doesNotHaveDuplicates();
                for (int chunk = 0; chunk < 9; chunk++) {
                    assertThat(racks.get(chunk))
                            .isEqualTo(racks.get(9 + placed.localGroups().get(chunk)));
                    assertThat(Collections.frequency(racks, racks.get(chunk))).isEqualTo(4);
                }
            }
        }
    }

    @Test
    void withANodeDownAStripeIsPlainAndNarrow() {
        Topology topology = Topology.ofRackSizes(4, 4, 4);
        var placed = (Placement.Placed) Placement.place(topology, LOCAL, freeBut(topology, "b2"), random);
        assertThat(placed.narrow()).isTrue();
        assertThat(List.of(placed.data(), placed.parity()))
                .containsExactly(6, LOCAL.tolerance().nodes());
        assertThat(placed.localGroups()).isEmpty();
    }

    @Test
    void saysWhatATopologyLacks() {
        assertThat(LOCAL.shortfall(Topology.ofRackSizes(4, 4, 4))).isEmpty();
        assertThat(LOCAL.shortfall(Topology.ofRackSizes(3, 3, 3, 3)).orElseThrow())
                .contains("1 more node in each rack", "only 8 of its 9");
    }

    @Test
    void aLostChunkStaysInItsRackIfThatHasANode() {
        Topology topology = Topology.ofRackSizes(5, 5, 4);
        var places =
                LocalGroups.replacements(topology, GROUPS, HOLDERS, Set.of(1, 7), freeBut(topology, "a2 c2"), random);
        assertThat(places.targets()).isEqualTo(Map.of(1, new NodeId("a5")));
        assertThat(places.againstRackRule()).isEqualTo(Map.of(7, new NodeId("b5")));

        List<NodeId> after = nodes("a1 a5 a3 b1 b2 b3 c1 b5 c3 a4 b4 c4");
        assertThat(LocalGroups.strays(topology, GROUPS, after)).containsExactly(7);
        assertThat(LocalGroups.replacements(topology, GROUPS, after, Set.of(7), freeBut(topology, ""), random)
                        .targets())
                .isEqualTo(Map.of(7, new NodeId("c2")));
    }

    @Test
    void aLostRacksGroupMovesWholeToAnUnusedRack() {
        Topology topology = Topology.ofRackSizes(4, 5, 4, 4);
        var places = LocalGroups.replacements(
                topology, GROUPS, HOLDERS, Set.of(0, 1, 2, 9), freeBut(topology, "a1 a2 a3 a4"), random);
        assertThat(places.targets().values()).containsExactlyInAnyOrderElementsOf(nodes("d1 d2 d3 d4"));
    }

    private static Map<NodeId, Long> freeBut(Topology topology, String down) {
        return topology.nodeIds().stream()
                .filter(node -> !down.contains(node.value()))
                .collect(Collectors.toMap(node -> node, _ -> 1L << 30));
    }

    private static List<NodeId> nodes(String names) {
        return Stream.of(names.split(" ")).map(NodeId::new).toList();
    }
}
