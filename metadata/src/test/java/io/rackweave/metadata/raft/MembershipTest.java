package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.rackweave.config.NodeId;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(180)
class MembershipTest {
    @TempDir
    Path root;

    @Test
    void foundsOnlyWhenEveryListedNodeHasAnswered() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.start("a1");
            cluster.start("b1");
            await().during(Duration.ofSeconds(1))
                    .until(() -> !cluster.probe("a1").hasCluster());
            UUID id = cluster.start("c1").awaitClusterId();
            assertThat(cluster.node("a1").awaitClusterId()).isEqualTo(id);
            assertThat(cluster.node("b1").awaitClusterId()).isEqualTo(id);
            cluster.awaitVoters("a1", "b1", "c1");
        }
    }

    @Test
    void aWipedVoterReturnsUnderANewIdentityAndThenCounts() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.checkpointEntries = 1;
            cluster.startAll();
            cluster.submit("a1", "put k 1");
            String before = cluster.probe("a1").getVoterId();
            UUID id = cluster.node("a1").awaitClusterId();

            cluster.wipe("a1");
            assertThat(cluster.node("b1").voters()).contains(new Voter(new NodeId("a1"), Voter.Standing.DOWN));
            assertThat(cluster.start("a1").awaitClusterId()).isEqualTo(id);
            cluster.awaitVoters("a1", "b1", "c1");
            assertThat(cluster.probe("a1").getVoterId()).isNotEqualTo(before);
            // The change of voters is committed once a later entry is.
            cluster.submit("a1", "put k 1");

            cluster.stop(cluster.leader().equals("c1") ? "c1" : "b1");
            assertThat(cluster.submit("a1", "put l 2; scan a z")).isEqualTo("k=1,l=2");
        }
    }

    @Test
    void aLeaderWhoseDiskFailsHaltsAndAnotherTakesOver() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.checkpointEntries = 3;
            cluster.startAll();
            String broken = cluster.leader();
            Path checkpoints = cluster.ratisDirectory(broken, "sm");
            Files.move(checkpoints, root.resolve("gone"));
            Files.createFile(checkpoints);
            await().atMost(TestCluster.PATIENCE)
                    .ignoreException(UnavailableException.class)
                    .until(() -> {
                        cluster.submit(broken, "put k 1");
                        return cluster.probe(broken).getHalted();
                    });
            assertThat(cluster.submit(broken, "put l 2; scan a z")).isEqualTo("k=1,l=2");
            assertThat(cluster.node(broken).voters()).contains(new Voter(new NodeId(broken), Voter.Standing.DOWN));
        }
    }

    @Test
    void aWipedMajorityNeitherFoundsAgainNorElects() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.startAll();
            UUID id = cluster.node("c1").awaitClusterId();
            cluster.stop("c1");
            cluster.wipe("a1", "b1");
            cluster.start("a1");
            cluster.start("b1");
            await().during(Duration.ofSeconds(1))
                    .until(() -> !cluster.probe("a1").hasCluster());

            cluster.start("c1");
            assertThat(cluster.node("a1").awaitClusterId()).isEqualTo(id);
            assertThat(cluster.node("b1").awaitClusterId()).isEqualTo(id);
            assertThatThrownBy(() -> cluster.submit("a1", "put k v")).hasMessageContaining("b1 has lost its log");
            await().during(TestCluster.ELECTION_TIMEOUT.multipliedBy(3))
                    .until(() -> cluster.leaders().isEmpty());
        }
    }

    @Test
    void votersGrowFromOneAndTheLeaderCanLeaveAndReturn() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1", "d1")) {
            cluster.want("a1");
            cluster.startAll();
            cluster.submit("d1", "put k 1");
            String before = cluster.probe("a1").getVoterId();

            cluster.want("b1", "c1", "d1");
            cluster.awaitVoters("b1", "c1", "d1");
            await().atMost(TestCluster.PATIENCE)
                    .until(() -> Files.notExists(cluster.directory("a1").resolve("log")));
            assertThat(cluster.probe("a1").getVoterId()).isNotEqualTo(before);
            assertThat(cluster.query("a1", "get k")).isEqualTo("1");

            cluster.want("a1", "b1", "c1");
            cluster.awaitVoters("a1", "b1", "c1");
            await().atMost(TestCluster.PATIENCE)
                    .until(() -> Files.notExists(cluster.directory("d1").resolve("log")));
            assertThat(cluster.query("d1", "get k")).isEqualTo("1");
        }
    }
}
