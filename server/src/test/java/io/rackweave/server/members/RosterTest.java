package io.rackweave.server.members;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.NodeState;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.MemberRecords;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RosterTest {
    private static final NodeId A1 = new NodeId("a1");
    private static final NodeId B1 = new NodeId("b1");
    private static final Topology THREE = Topology.ofRackSizes(1, 1, 1);

    @TempDir
    Path directory;

    private Roster start(Topology configured) throws IOException {
        return new Roster(configured, configured.node(A1), directory.resolve("members"));
    }

    private void keep(Topology configured, MemberRecords list) throws IOException {
        Roster roster = start(configured);
        roster.adopt(list);
        roster.save();
    }

    private static MemberRecords list(Topology topology, long revision) {
        return Members.of(topology).toBuilder().setRevision(revision).build();
    }

    private static Topology withB1At(int port) {
        return new Topology(THREE.nodes().stream()
                .map(node -> node.id().equals(B1) ? NodeConfig.of("b1", "b", node.host(), port) : node)
                .toList());
    }

    @Test
    void anOldConfigNeitherHidesANewNodeNorBringsBackARemovedOne() throws IOException {
        MemberRecords grown = list(Topology.ofRackSizes(1, 1, 1, 1), 5);
        keep(THREE, Members.with(grown, grown.getMembers(1), NodeState.REMOVED));

        Roster restarted = start(THREE);
        restarted.adopt(list(THREE, 4));

        assertThat(restarted.topology().nodeIds()).map(NodeId::value).containsExactly("a1", "c1", "d1");
        assertThat(restarted.topology().rackOf(B1).value()).isEqualTo("b");
    }

    @Test
    void theNewerOfTheListAndTheConfigGivesAnAddress() throws IOException {
        keep(THREE, list(THREE, 1));
        assertThat(start(withB1At(7000)).topology().node(B1).port()).isEqualTo(7000);

        keep(withB1At(7000), list(THREE, 2));
        assertThat(start(withB1At(7000)).topology().node(B1).port()).isEqualTo(7000);

        keep(withB1At(7000), list(withB1At(8000), 3));
        assertThat(start(withB1At(7000)).topology().node(B1).port()).isEqualTo(8000);
        assertThat(start(THREE).topology().node(B1).port())
                .isEqualTo(THREE.node(B1).port());
    }

    @Test
    void aRemovedNodeAppliesAgainOnlyIfItIsEmpty() throws IOException {
        MemberRecords without = Members.with(list(THREE, 2), list(THREE, 2).getMembers(0), NodeState.REMOVED);
        keep(THREE, without);
        Roster empty = start(THREE);
        empty.adopt(without);
        assertThat(empty.needsAdmission()).isTrue();

        keep(THREE, list(THREE, 1));
        keep(THREE, without);
        assertThat(start(THREE).needsAdmission()).isFalse();
    }

    @Test
    void aDamagedCopyCountsAsNone() throws IOException {
        keep(THREE, list(Topology.ofRackSizes(1, 1, 2), 1));
        byte[] bytes = Files.readAllBytes(directory.resolve("members"));
        bytes[bytes.length / 2] ^= 1;
        Files.write(directory.resolve("members"), bytes);

        assertThat(start(THREE).topology()).isEqualTo(THREE);
    }
}
