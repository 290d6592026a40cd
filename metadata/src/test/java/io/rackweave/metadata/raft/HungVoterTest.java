package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.LeaderReply;
import io.rackweave.metadata.raft.proto.LeaderRequest;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.platform.commons.support.ReflectionSupport;

/** Voters whose work stops while their network and heartbeats go on. */
@Timeout(240)
class HungVoterTest {
    @TempDir
    Path root;

    private TestCluster cluster;
    private String leader;
    private String follower;

    @BeforeEach
    void start() throws IOException {
        cluster = new TestCluster(root, "a1", "b1", "c1");
        cluster.startAll();
        cluster.submit("a1", "put k 1");
        leader = cluster.leader();
        follower = cluster.others(leader).getFirst();
    }

    @AfterEach
    void stop() {
        cluster.close();
    }

    /** Each sync of the log first takes the monitor of the open segment. */
    private Gate hangLog(String name) throws Exception {
        Object segment = cluster.node(name);
        for (String field : List.of("member", "replica", "machine", "openSegment")) {
            segment = ReflectionSupport.tryToReadFieldValue(segment.getClass().getDeclaredField(field), segment)
                    .get();
        }
        Object monitor = segment;
        var gate = new Gate();
        Thread.ofPlatform().daemon().start(() -> {
            synchronized (monitor) {
                gate.pass();
            }
        });
        gate.awaitArrival();
        return gate;
    }

    private void othersTakeOverAndThenItComesBack(Gate hang) throws Exception {
        try (hang) {
            cluster.submitPatiently(follower, "put k 2");
            assertThat(cluster.query(leader, "get k")).isEqualTo("2");
            assertThat(cluster.node(leader).isLeader()).isFalse();
            assertThat(cluster.node(leader).stall()).get().asString().contains("no progress");
            assertThat(cluster.node(follower).voters()).contains(new Voter(new NodeId(leader), Voter.Standing.DOWN));
        }
        cluster.awaitVoters("a1", "b1", "c1");
        assertThat(cluster.node(leader).stall()).isEmpty();
        // From here on no write succeeds without it.
        cluster.stop(follower);
        cluster.submitPatiently(leader, "put l 3");
        assertThat(cluster.query(leader, "scan k m")).isEqualTo("k=2,l=3");
    }

    @Test
    void aLeaderThatCannotSyncItsLogStepsDown() throws Exception {
        othersTakeOverAndThenItComesBack(hangLog(leader));
    }

    @Test
    void aLeaderThatCannotApplyStepsDown() throws Exception {
        Gate hang = cluster.script(leader).close("hang");
        var _ = cluster.submitLater(follower, "pass hang");
        hang.awaitArrival();
        othersTakeOverAndThenItComesBack(hang);
    }

    @Test
    void aLeaderThatCannotWriteACheckpointStepsDown() throws Exception {
        cluster.submit(follower, "fill f " + CheckpointSchedule.MAX_ROWS / 10);
        var hang = new HungFlush(cluster.directory(leader).resolve("state"));
        try {
            var _ = cluster.submitLater(follower, "count f g; ".repeat(10) + "get k");
            cluster.leaderAmong(cluster.others(leader));
            cluster.submitPatiently(leader, "put k 2");
        } finally {
            hang.releaseUntil(() -> cluster.node(leader).halt().isPresent());
        }
    }

    @Test
    void aHungVoterDoesNotStandForElection() throws Exception {
        try (var hang = cluster.script(follower).close("hang")) {
            // Only the hung follower and the leader have this entry, so the third voter cannot win either.
            String third = cluster.others(leader).getLast();
            cluster.cut(third);
            cluster.submitPatiently(leader, "pass hang");
            hang.awaitArrival();
            await().atMost(TestCluster.PATIENCE)
                    .until(() -> cluster.node(follower).stall().isPresent());
            cluster.stop(leader);
            long term = cluster.probe(follower).getTerm();
            cluster.heal(third);
            await().during(TestCluster.ELECTION_TIMEOUT.multipliedBy(5))
                    .atMost(TestCluster.PATIENCE)
                    .until(() -> cluster.probe(follower).getTerm() == term);
        }
        cluster.submitPatiently(follower, "put k 2");
    }

    @Test
    void readsThatHangHoldUpNoVirtualThreadAndTheirLeaderStepsDown() throws Exception {
        try (var hang = cluster.script(leader).close("hang")) {
            LeaderRequest request = cluster.request("pass hang");
            var calls = new ArrayList<Future<LeaderReply>>();
            for (int i = 0; i < 10 + 2 * Runtime.getRuntime().availableProcessors(); i++) {
                calls.add(cluster.peers
                        .transport(follower)
                        .call(
                                new NodeId(leader),
                                Methods.LEADER,
                                Purpose.METADATA,
                                Parcel.of(request),
                                TestCluster.PATIENCE)
                        .thenApply(Methods::message));
            }
            hang.awaitArrival();
            assertThat(hang.waitingThreads()).noneMatch(Thread::isVirtual);

            cluster.leaderAmong(cluster.others(leader));
            assertThat(cluster.query(leader, "pass hang; get k")).isEqualTo("1");
            await().atMost(TestCluster.PATIENCE)
                    .until(() -> calls.stream()
                            .anyMatch(call -> call.state() == Future.State.SUCCESS
                                    && call.resultNow().getRefusal().contains("no progress")));
        }
    }

    @Test
    void aHungFollowerHoldsUpNobody() throws Exception {
        try (var _ = hangLog(follower)) {
            await().atMost(TestCluster.PATIENCE)
                    .ignoreException(UnavailableException.class)
                    .until(() -> {
                        cluster.submit(follower, "put k 2");
                        return cluster.node(follower).stall().isPresent();
                    });
            cluster.submitPatiently(follower, "put k 3");
            assertThat(cluster.query(follower, "get k")).isEqualTo("3");
        }
        cluster.awaitVoters("a1", "b1", "c1");
    }

    @Test
    void aBusyLeaderIsNotTakenForHung() throws Exception {
        long end = System.nanoTime() + StallWatch.TIMEOUT.plusSeconds(1).toNanos();
        cluster.script(leader).instead(script -> {
            // The leader also checks the command, on an event loop.
            while (Thread.currentThread().getName().contains("StateMachineUpdater") && System.nanoTime() - end < 0) {
                Thread.onSpinWait();
            }
            return script;
        });
        Future<String> write = cluster.submitLater(follower, "put k 2");
        while (!write.isDone()) {
            assertThat(cluster.node(leader).stall()).isEmpty();
            Thread.sleep(20);
        }
        assertThat(cluster.query(follower, "get k")).isEqualTo("2");
    }
}
