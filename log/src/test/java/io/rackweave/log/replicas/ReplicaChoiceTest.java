package io.rackweave.log.replicas;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.ParityPlacement;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ReplicaChoiceTest {
    private static final Topology RACKS = Topology.ofRackSizes(3, 3, 3);
    private static final List<NodeId> PARITY_IN_C = nodes("a1 a2 a3 b1 b2 b3 c1 c2 c3");

    private static List<NodeId> nodes(String names) {
        return Stream.of(names.split(" ", -1))
                .filter(name -> !name.isEmpty())
                .map(NodeId::new)
                .toList();
    }

    private static List<NodeId> choose(int copies, List<NodeId> holders, String have, String down) {
        return new ReplicaChoice(RACKS, copies, 2)
                .choose(holders, 6, 0, nodes(have), node -> !nodes(down).contains(node));
    }

    @Test
    void theDefaultIsTheDataNodeAndEveryParityNode() {
        ClusterConfig config = ClusterConfig.of(RACKS);

        assertThat(ReplicaChoice.of(config, config.standardClass())).isEqualTo(new ReplicaChoice(RACKS, 4, 2));
        assertThat(choose(4, PARITY_IN_C, "", "")).isEqualTo(nodes("a1 c1 c2 c3"));
    }

    @Test
    void movedBytesKeepTheWholeToleranceWhereNewWritesHaveOneReplica() {
        var weak = new StorageClass(StorageClass.STANDARD, 6, 3, 1, ParityPlacement.PACKED, OptionalInt.of(1));
        ClusterConfig config = ClusterConfig.of(RACKS).with(weak);

        assertThat(ReplicaChoice.of(config, weak).copies()).isEqualTo(2);
        assertThat(ReplicaChoice.forMoves(config, weak).copies()).isEqualTo(4);
    }

    @Test
    void fewerCopiesOrRacksWillDoOnlyWhereNoMoreAreToBeHad() {
        var choice = new ReplicaChoice(RACKS, 4, 2);

        assertThat(choice.isBestAmong(nodes("a1 a2 a3"), nodes("a1 a2 a3"))).isTrue();
        assertThat(choice.isBestAmong(nodes("a1 a2 a3"), nodes("a1 a2 a3 b1"))).isFalse();
    }

    @Test
    void aSingleReplicaLiesInAnotherRack() {
        assertThat(choose(2, nodes("a1 a2 b1 b2 c1 c2 a3 b3 c3"), "", "")).isEqualTo(nodes("a1 b3"));
    }

    @Test
    void spreadParityDoesNotCostAThirdRack() {
        assertThat(choose(4, nodes("a1 a2 b1 b2 c1 c2 a3 b3 c3"), "", ""))
                .containsExactlyInAnyOrderElementsOf(nodes("a1 b3 a3 a2"));
    }

    @Test
    void nodesThatAreDownAreReplacedAndTwoRacksAreKept() {
        assertThat(choose(4, PARITY_IN_C, "a1 c1", "c2")).containsExactlyInAnyOrderElementsOf(nodes("a1 c1 c3 a2"));
        assertThat(choose(4, PARITY_IN_C, "", "c1 c2 c3")).containsExactlyInAnyOrderElementsOf(nodes("a1 b1 a2 a3"));
        assertThat(choose(4, PARITY_IN_C, "c1 c2 c3", "a1")).containsExactlyInAnyOrderElementsOf(nodes("c1 c2 c3 a2"));
    }
}
