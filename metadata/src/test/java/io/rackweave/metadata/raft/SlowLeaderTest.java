package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.LeaderRequest;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A leader that is slow to apply must not be seen to lag behind its followers. */
@Timeout(180)
class SlowLeaderTest {
    @Test
    void noQueryGetsTheOldValueAfterAPollHasGivenTheNew(@TempDir Path root) throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.startAll();
            cluster.submit("a1", "put k old");
            String leader = cluster.leader();
            List<NodeId> followers =
                    cluster.others(leader).stream().map(NodeId::new).toList();
            var poll = new VoterPoll(cluster.peers.transport(followers.getFirst()), () -> followers);

            try (var gate = cluster.script(leader).close("slow")) {
                Future<String> write = cluster.submitLater(leader, "pass slow; put k new");
                gate.awaitArrival();
                // The leader answers "get" from memory, and "scan" from a snapshot. Several heartbeats go out
                // meanwhile.
                long end = System.nanoTime()
                        + TestCluster.ELECTION_TIMEOUT.multipliedBy(4).toNanos();
                while (System.nanoTime() - end < 0) {
                    if (poll.query(cluster.request("get k"))
                            .filter(reply -> reply.getResult().toStringUtf8().equals("new"))
                            .isPresent()) {
                        for (String query : List.of("get k", "scan k l")) {
                            assertThat(cluster.askDirectly(leader, query)
                                            .getResult()
                                            .toStringUtf8())
                                    .doesNotContain("old");
                        }
                    }
                    Thread.sleep(20);
                }
                gate.open();
                write.get();
            }
            LeaderRequest get = cluster.request("get k");
            await().atMost(TestCluster.PATIENCE)
                    .until(
                            () -> poll.query(get).map(reply -> reply.getResult().toStringUtf8()),
                            Optional.of("new")::equals);
        }
    }

    @Test
    void aNewLeaderAnswersNothingBeforeItHasAppliedWhatTheLastOneDid(@TempDir Path root) throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.startAll();
            cluster.submit("a1", "put k old");
            String first = cluster.leader();
            List<String> rest = cluster.others(first);
            try (var one = cluster.script(rest.getFirst()).close("slow");
                    var other = cluster.script(rest.getLast()).close("slow")) {
                cluster.submit(first, "pass slow; put k new");
                cluster.cut(first);
                await().atMost(TestCluster.PATIENCE)
                        .until(() -> rest.contains(cluster.node(rest.getFirst())
                                .leader()
                                .orElse(new NodeId(first))
                                .value()));
                for (String name : rest) {
                    assertThat(cluster.askDirectly(name, "get k").hasRefusal()).isTrue();
                }
                one.open();
                other.open();
            }
            cluster.leaderAmong(rest);
            assertThat(cluster.query(rest.getFirst(), "get k")).isEqualTo("new");
        }
    }
}
