package io.rackweave.metadata.raft;

import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;

/**
 * Both halves of the promise that lets a leader read without a round trip. A follower takes no part in an election for
 * a while after each append. So for a little less than that, counted from when it sent appends that a majority
 * acknowledged, the leader knows that there is no other.
 */
final class LeaderLease {
    private record Ack(long term, long sentNanos) {}

    private final LongSupplier nanoTime;
    private final long promiseNanos;
    private final long leaseNanos;
    private final Map<RaftPeerId, Ack> acks = new ConcurrentHashMap<>();
    private volatile long heardNanos;

    /** @param mayHavePromised whether this voter ran before, and so may have forgotten a promise */
    LeaderLease(Duration electionTimeout, boolean mayHavePromised, LongSupplier nanoTime) {
        this.nanoTime = nanoTime;
        promiseNanos = electionTimeout.toNanos() / 100 * 95;
        // The difference allows for clocks that run at different rates.
        leaseNanos = electionTimeout.toNanos() / 100 * 90;
        heardNanos = now() - (mayHavePromised ? 0 : promiseNanos);
    }

    long now() {
        return nanoTime.getAsLong();
    }

    void heardFromLeader() {
        heardNanos = now();
    }

    boolean withholdsVote() {
        return now() - heardNanos < promiseNanos;
    }

    void acknowledged(RaftPeerId follower, long term, long sentNanos) {
        acks.put(follower, new Ack(term, sentNanos));
    }

    boolean promised(RaftPeerId follower, long term) {
        Ack ack = acks.get(follower);
        return ack != null && ack.term() == term && now() - ack.sentNanos() < leaseNanos;
    }

    /** @param previous the outgoing voters during a change, else empty */
    boolean held(RaftPeerId leader, long term, Collection<RaftPeer> current, Collection<RaftPeer> previous) {
        return majority(leader, term, current) && (previous.isEmpty() || majority(leader, term, previous));
    }

    /** Whether the followers that have lately answered could elect a leader by themselves. */
    boolean followersAreMajority(long term, Collection<RaftPeer> voters) {
        return voters.stream().filter(voter -> promised(voter.getId(), term)).count() > voters.size() / 2;
    }

    private boolean majority(RaftPeerId leader, long term, Collection<RaftPeer> voters) {
        int count = 0;
        for (RaftPeer voter : voters) {
            if (voter.getId().equals(leader) || promised(voter.getId(), term)) {
                count++;
            }
        }
        return count > voters.size() / 2;
    }
}
