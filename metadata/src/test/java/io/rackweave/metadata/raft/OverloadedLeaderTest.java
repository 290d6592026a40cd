package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.LeaderReply;
import io.rackweave.metadata.raft.proto.ProbeReply;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.TestNetwork;
import io.rackweave.transport.Transport;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a gateway makes of a leader's refusals, which are scripted here. */
class OverloadedLeaderTest {
    private static final NodeId LEADER = new NodeId("a1");
    private static final LeaderReply FULL =
            LeaderReply.newBuilder().setRefusal("full").setOverloaded(true).build();

    private final TestNetwork network = TestNetwork.of("a1", "b1");
    private final Queue<LeaderReply> replies = new ConcurrentLinkedQueue<>();
    private LeaderFinder finder;
    private LeaderClient client;

    @BeforeEach
    void start() {
        Transport leader = network.transport("a1");
        leader.serve(
                Methods.PROBE,
                (_, _) -> Parcel.of(ProbeReply.newBuilder().setLeading(true).build()));
        leader.serve(Methods.LEADER, (_, _) -> Parcel.of(replies.remove()));
        Transport gateway = network.transport("b1");
        finder = new LeaderFinder(gateway, () -> List.of(LEADER), System::nanoTime);
        // Its clock stands still, so that no timeout passes on a busy machine.
        client = new LeaderClient(
                gateway,
                finder,
                new VoterPoll(gateway, List::of),
                CompletableFuture.completedFuture(UUID.randomUUID()),
                () -> 0);
    }

    @AfterEach
    void stop() {
        network.close();
    }

    @Test
    void theCallerIsToldAtOnceAndTheLeaderIsKept() {
        replies.add(FULL);

        assertThatThrownBy(() -> client.submit(ByteString.EMPTY))
                .isInstanceOfSatisfying(
                        UnavailableException.class,
                        refusal -> assertThat(refusal.isOverload()).isTrue());
        assertThat(finder.leader()).isNotNull();
    }

    @Test
    void aCommandThatMayHaveBeenLoggedIsSentAgainInstead() throws Exception {
        var result = ByteString.copyFromUtf8("done");
        replies.add(LeaderReply.newBuilder().setRefusal("it could not commit").build());
        replies.add(FULL);
        replies.add(LeaderReply.newBuilder().setResult(result).build());

        assertThat(client.submit(ByteString.EMPTY)).isEqualTo(result);
    }
}
