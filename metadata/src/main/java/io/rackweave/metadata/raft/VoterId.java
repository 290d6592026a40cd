package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.ProbeReply;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftConfiguration;
import org.jspecify.annotations.Nullable;

/** A Raft peer: a node, and a random incarnation that lives and dies with its log. */
record VoterId(NodeId node, String incarnation) {
    static VoterId fresh(NodeId node, RandomGenerator random) {
        return new VoterId(node, HexFormat.of().toHexDigits(random.nextLong()));
    }

    static VoterId parse(String text) {
        int split = text.lastIndexOf('_');
        if (split < 0) {
            throw new IllegalArgumentException("not a voter id: " + text);
        }
        return new VoterId(new NodeId(text.substring(0, split)), text.substring(split + 1));
    }

    static VoterId of(RaftPeerId id) {
        return parse(id.toString());
    }

    static Set<VoterId> of(Collection<RaftPeer> peers) {
        return peers.stream().map(peer -> of(peer.getId())).collect(Collectors.toUnmodifiableSet());
    }

    /** The sets of which a decision needs a majority each: two while the voters change, and else one. */
    static List<Set<VoterId>> configurations(RaftConfiguration configuration) {
        Set<VoterId> current = of(configuration.getCurrentPeers());
        Set<VoterId> previous = of(configuration.getPreviousPeers());
        return previous.isEmpty() ? List.of(current) : List.of(current, previous);
    }

    static Set<VoterId> othersIn(List<Set<VoterId>> configurations, VoterId self) {
        return configurations.stream()
                .flatMap(Set::stream)
                .filter(voter -> !voter.equals(self))
                .collect(Collectors.toUnmodifiableSet());
    }

    RaftPeerId peerId() {
        return RaftPeerId.valueOf(toString());
    }

    RaftPeer peer() {
        return RaftPeer.newBuilder().setId(peerId()).build();
    }

    /** Judges this seat by its node's answer to a probe. */
    Voter.Standing standing(@Nullable ProbeReply answer) {
        if (answer == null) {
            return Voter.Standing.DOWN;
        }
        if (!answer.getVoterId().equals(toString())) {
            return Voter.Standing.WIPED;
        }
        return answer.getServing() ? Voter.Standing.CURRENT : Voter.Standing.DOWN;
    }

    @Override
    public String toString() {
        return node + "_" + incarnation;
    }
}
