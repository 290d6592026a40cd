package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.junit.jupiter.api.Test;

class LeaderLeaseTest {
    private final AtomicLong nanos = new AtomicLong(-5);
    private final LeaderLease lease = new LeaderLease(Duration.ofNanos(1000), false, nanos::get);

    private static RaftPeerId id(String name) {
        return RaftPeerId.valueOf(name);
    }

    private static List<RaftPeer> peers(String... names) {
        return Stream.of(names)
                .map(name -> RaftPeer.newBuilder().setId(name).build())
                .toList();
    }

    @Test
    void runsFromTheSendingAndEndsBeforeThePromise() {
        var follower = new LeaderLease(Duration.ofNanos(1000), false, nanos::get);
        long sent = lease.now();
        follower.heardFromLeader();
        nanos.addAndGet(899);
        lease.acknowledged(id("b"), 1, sent);
        assertThat(lease.held(id("a"), 1, peers("a", "b", "c"), List.of())).isTrue();
        nanos.incrementAndGet();
        assertThat(lease.held(id("a"), 1, peers("a", "b", "c"), List.of())).isFalse();
        assertThat(follower.withholdsVote()).isTrue();
        nanos.addAndGet(50);
        assertThat(follower.withholdsVote()).isFalse();
    }

    @Test
    void needsThisTermAndAMajorityOfBothConfigurations() {
        lease.acknowledged(id("b"), 1, lease.now());
        assertThat(lease.held(id("a"), 2, peers("a", "b", "c"), List.of())).isFalse();
        assertThat(lease.held(id("a"), 1, peers("a", "b", "c", "d"), List.of())).isFalse();
        assertThat(lease.held(id("a"), 1, peers("a", "b", "c"), peers("a", "c", "d")))
                .isFalse();
        lease.acknowledged(id("d"), 1, lease.now());
        assertThat(lease.held(id("a"), 1, peers("a", "b", "c"), peers("a", "c", "d")))
                .isTrue();
    }

    @Test
    void aRestartedVoterKeepsAPromiseThatItMayHaveMade() {
        assertThat(lease.withholdsVote()).isFalse();
        assertThat(new LeaderLease(Duration.ofNanos(1000), true, nanos::get).withholdsVote())
                .isTrue();
    }
}
