package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.LeaderReply;
import io.rackweave.metadata.raft.proto.LeaderRequest;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Purpose;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.util.ProtoUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(180)
class ReplicationTest {
    @TempDir
    Path root;

    @Test
    void concurrentCommandsThroughAnyNodeSurviveARestartOfAll() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1", "d1")) {
            cluster.want("a1", "b1", "c1");
            // The leader reads its clock once for each entry.
            var ticks = new AtomicLong();
            cluster.clock = () -> Instant.ofEpochMilli(ticks.incrementAndGet());
            cluster.startAll();
            var stamps = new HashSet<String>();
            try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
                List<Callable<String>> commands = IntStream.range(0, 200)
                        .<Callable<String>>mapToObj(
                                i -> () -> cluster.submit(i % 2 == 0 ? "b1" : "d1", "put k" + i + " v; now"))
                        .toList();
                for (Future<String> stamp : threads.invokeAll(commands)) {
                    stamps.add(stamp.get());
                }
            }
            assertThat(stamps).hasSizeLessThan(200);
            assertThatThrownBy(() -> cluster.submit("d1", "put k0 lost; explode"))
                    .isInstanceOf(LogicException.class);
            String largest = "x".repeat(RatisOptions.MAX_COMMAND_BYTES - "put big ".length());
            cluster.submit("d1", "put big " + largest);
            assertThatThrownBy(() -> cluster.submit("d1", "put big x" + largest))
                    .isInstanceOf(IllegalArgumentException.class);
            UUID id = cluster.node("d1").awaitClusterId();

            cluster.stopAll();
            cluster.startAll();
            assertThat(cluster.query("d1", "count k l")).isEqualTo("200");
            assertThat(cluster.query("c1", "get k0")).isEqualTo("v");
            assertThat(cluster.query("a1", "get big")).hasSameSizeAs(largest);
            assertThat(cluster.node("a1").awaitClusterId()).isEqualTo(id);
            assertThat(cluster.directory("d1").resolve("log")).doesNotExist();
        }
    }

    @Test
    void aLaggingVoterInstallsACheckpointAndRestartsFromIt() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.checkpointEntries = 10;
            cluster.startAll();
            cluster.submit("a1", "put early 1");
            cluster.stop("c1");
            // Enough to fill the first log segment, since only whole segments are purged.
            for (int i = 0; i < 30; i++) {
                cluster.submit("a1", "put k" + i + " " + "x".repeat(100_000));
            }
            await().atMost(TestCluster.PATIENCE).untilAsserted(() -> {
                cluster.submit("a1", "put filler 1");
                for (String name : List.of("a1", "b1")) {
                    assertThat(cluster.ratisDirectory(name, "current"))
                            .isDirectoryNotContaining("glob:**/log_{0-*,inprogress_0}");
                }
            });

            cluster.start("c1");
            cluster.submit("a1", "put late 1");
            cluster.want("c1");
            cluster.awaitVoters("c1");
            await().atMost(TestCluster.PATIENCE).until(cluster.node("c1")::isLeader);
            cluster.stopAll();

            cluster.start("c1");
            assertThat(cluster.query("c1", "count a z")).isEqualTo("33");
        }
    }

    @Test
    void requestsMoveOnFromAFrozenLeaderWhichNeverAnswersWithOldState() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.startAll();
            for (String name : List.of("a1", "b1", "c1")) {
                cluster.submit(name, "put k old");
            }
            String old = cluster.leader();
            String other = cluster.others(old).getFirst();
            cluster.freeze(old);
            cluster.submit(other, "put k new");

            assertThat(cluster.node(old).isLeader()).isFalse();
            assertThat(askDirectly(cluster, old, cluster.node(old).awaitClusterId())
                            .hasRefusal())
                    .isTrue();
            cluster.heal(old);
            assertThat(cluster.query(old, "get k")).isEqualTo("new");
        }
    }

    @Test
    void aPollOfTheVotersGivesTheLatestValueOrNothing() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.startAll();
            String leader = cluster.leader();
            List<NodeId> followers =
                    cluster.others(leader).stream().map(NodeId::new).toList();
            var poll = new VoterPoll(cluster.peers.transport(followers.getFirst()), () -> followers);
            LeaderRequest get = LeaderRequest.newBuilder()
                    .setClusterId(Methods.bytes(cluster.node(leader).awaitClusterId()))
                    .setQuery(ByteString.copyFromUtf8("get k"))
                    .build();

            for (int round = 0; round < 50; round++) {
                String value = "v" + round;
                cluster.submit(leader, "put k " + value);
                poll.query(get)
                        .ifPresent(reply ->
                                assertThat(reply.getResult().toStringUtf8()).isEqualTo(value));
            }

            await().atMost(TestCluster.PATIENCE)
                    .until(
                            () -> poll.query(get).map(reply -> reply.getResult().toStringUtf8()),
                            Optional.of("v49")::equals);
        }
    }

    @Test
    void aCutOffLeaderStopsReadingBeforeRatisStepsItDown() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1")) {
            cluster.startAll();
            cluster.submit("a1", "put k old");
            String old = cluster.leader();
            cluster.cut(old);
            // The earliest moment at which another could lead. Ratis waits at least 5/3 of this.
            Thread.sleep(TestCluster.ELECTION_TIMEOUT);
            assertThat(cluster.node(old).isLeader()).isFalse();
            assertThat(askDirectly(cluster, old, cluster.node(old).awaitClusterId())
                            .hasRefusal())
                    .isTrue();
            assertThatThrownBy(() -> cluster.query(old, "get k"))
                    .isInstanceOf(UnavailableException.class)
                    .hasMessageContaining("no majority");
        }
    }

    @Test
    void aVoterInTouchWithItsLeaderRefusesEvenAHigherTerm() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1")) {
            // So that no delay on a busy machine outlasts the promise. The founder does not wait for it.
            cluster.electionTimeout = Duration.ofSeconds(20);
            cluster.startAll();
            String leader = cluster.leader();
            String follower = cluster.others(leader).getFirst();
            var group = RaftGroupId.valueOf(cluster.node(leader).awaitClusterId());
            var request = RequestVoteRequestProto.newBuilder()
                    .setServerRequest(RaftRpcRequestProto.newBuilder()
                            .setRequestorId(
                                    RaftPeerId.valueOf(cluster.probe(leader).getVoterId())
                                            .toByteString())
                            .setReplyId(
                                    RaftPeerId.valueOf(cluster.probe(follower).getVoterId())
                                            .toByteString())
                            .setRaftGroupId(ProtoUtils.toRaftGroupIdProtoBuilder(group)))
                    .setCandidateTerm(1000)
                    .setCandidateLastEntry(TermIndex.valueOf(999, 999).toProto());
            cluster.submit(leader, "put k v");
            try (var reply = Futures.await(cluster.raft
                    .transport(leader)
                    .call(
                            new NodeId(follower),
                            Methods.VOTE,
                            Purpose.METADATA,
                            Methods.parcel(request.build().toByteArray()),
                            TestCluster.PATIENCE))) {
                assertThat(RequestVoteReplyProto.parseFrom(Methods.payload(reply))
                                .getServerReply()
                                .getSuccess())
                        .isFalse();
            }
            assertThat(cluster.probe(follower).getTerm()).isLessThan(1000);
        }
    }

    @Test
    void aLeaderRefusesANodeOfAnotherCluster() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1")) {
            cluster.want("a1");
            cluster.startAll();
            UUID own = cluster.node("a1").awaitClusterId();
            var foreign = new UUID(1, 2);
            assertThat(askDirectly(cluster, "a1", own).hasResult()).isTrue();
            assertThat(askDirectly(cluster, "a1", foreign).getRefusal()).contains("belongs to cluster " + own);

            cluster.wipe("b1");
            assertThat(cluster.start("b1", Optional.of(foreign)).awaitClusterId())
                    .isEqualTo(foreign);
            assertThatThrownBy(() -> cluster.query("b1", "get k")).hasMessageContaining("a1 belongs to cluster " + own);
        }
    }

    private static LeaderReply askDirectly(TestCluster cluster, String name, UUID clusterId) throws IOException {
        var request = LeaderRequest.newBuilder()
                .setClusterId(Methods.bytes(clusterId))
                .setQuery(ByteString.copyFromUtf8("get k"));
        return cluster.peers
                .transport(name)
                .ask(new NodeId(name), Methods.LEADER, Purpose.METADATA, request.build(), TestCluster.PATIENCE);
    }

    @Test
    void aNodeThatCannotReachTheLeaderGoesThroughAFollower() throws Exception {
        try (var cluster = new TestCluster(root, "a1", "b1", "c1", "d1")) {
            cluster.want("a1", "b1", "c1");
            cluster.startAll();
            cluster.submit("d1", "put k direct");
            var gateway = new NodeId("d1");
            var leader = new NodeId(cluster.leader());

            cluster.peers.freeze(gateway, leader);
            await().atMost(TestCluster.PATIENCE)
                    .ignoreException(UnavailableException.class)
                    .untilAsserted(() -> cluster.submit("d1", "put k detour"));
            assertThat(cluster.query("d1", "get k")).isEqualTo("detour");

            cluster.peers.heal(gateway, leader);
            cluster.others(leader.value()).forEach(other -> cluster.peers.cut(gateway, new NodeId(other)));
            cluster.submit("d1", "put k direct-again");
            assertThat(cluster.query(leader.value(), "get k")).isEqualTo("direct-again");
        }
    }
}
