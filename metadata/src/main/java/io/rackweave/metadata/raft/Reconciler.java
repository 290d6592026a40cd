package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.EnlistRequest;
import io.rackweave.metadata.raft.proto.ProbeReply;
import io.rackweave.metadata.raft.proto.VoterList;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.ratis.server.RaftConfiguration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** On the leader, moves the Raft configuration toward the wanted voters. */
final class Reconciler {
    private static final Logger LOG = LoggerFactory.getLogger(Reconciler.class);
    private static final Duration PROBE_TIMEOUT = Duration.ofSeconds(2);
    private static final Duration ENLIST_TIMEOUT = Duration.ofSeconds(20);

    private final RaftSettings settings;
    private final Transport transport;
    private final Member member;

    /** Set from before a node is enlisted until its change has ended, so that it does not retire meanwhile. */
    private volatile String joining = "";

    Reconciler(RaftSettings settings, Transport transport, Member member) {
        this.settings = settings;
        this.transport = transport;
        this.member = member;
    }

    /** Makes at most one change, and tells whether it did. */
    boolean step() throws IOException {
        Replica replica = member.replica().filter(Replica::leading).orElse(null);
        if (replica == null) {
            return false;
        }
        RaftConfiguration configuration = replica.configuration();
        if (!configuration.getPreviousPeers().isEmpty() || !replica.committed(configuration)) {
            return false;
        }
        Set<VoterId> voters = VoterId.of(configuration.getCurrentPeers());
        Set<NodeId> seated = voters.stream().map(VoterId::node).collect(Collectors.toUnmodifiableSet());
        Set<NodeId> wanted = settings.wantedVoters().apply(seated);
        if (wanted.equals(seated) && voters.stream().allMatch(replica::inTouchWith)) {
            return false;
        }

        var answering = new HashMap<NodeId, VoterId>();
        for (var answer :
                probe(Stream.concat(seated.stream(), wanted.stream()).toList()).entrySet()) {
            VoterId id = VoterId.parse(answer.getValue().getVoterId());
            // A seated voter whose server is not running missed the founding, or is just starting.
            if (!voters.contains(id) || answer.getValue().getServing() || tryEnlist(id)) {
                answering.put(answer.getKey(), id);
            }
        }
        Set<VoterId> next =
                VoterPlan.next(voters, wanted, answering, transport.self()).orElse(null);
        if (next == null) {
            return false;
        }
        change(replica, voters, next);
        return true;
    }

    private void change(Replica replica, Set<VoterId> from, Set<VoterId> to) throws IOException {
        try {
            for (VoterId voter : to) {
                if (!from.contains(voter)) {
                    joining = voter.toString();
                    enlist(voter);
                }
            }
            replica.changeVoters(from, to);
            LOG.info(
                    "The metadata voters are now {}",
                    to.stream().map(VoterId::node).sorted().toList());
        } finally {
            joining = "";
        }
    }

    private void enlist(VoterId voter) throws IOException {
        var request = EnlistRequest.newBuilder().setCluster(member.cluster()).setVoterId(voter.toString());
        transport.ask(voter.node(), Methods.ENLIST, Purpose.METADATA, request.build(), ENLIST_TIMEOUT);
    }

    private boolean tryEnlist(VoterId voter) {
        try {
            enlist(voter);
            return true;
        } catch (IOException e) {
            LOG.debug("Voter {} does not start", voter, e);
            return false;
        }
    }

    /** Halted and hung nodes, and those of another cluster, count as silent. */
    private Map<NodeId, ProbeReply> probe(Collection<NodeId> nodes) {
        Map<NodeId, ProbeReply> answers = Methods.probeAll(transport, nodes, PROBE_TIMEOUT);
        String own = member.cluster().getId();
        answers.values()
                .removeIf(answer ->
                        answer.hasCluster() && !answer.getCluster().getId().equals(own));
        answers.values().removeIf(answer -> answer.getHalted() || answer.getHung());
        return answers;
    }

    VoterList list(Replica replica) throws IOException {
        // In this order: a voter stops joining only after it is in the configuration.
        var list = VoterList.newBuilder().setJoining(joining);
        replica.requireLease();
        RaftConfiguration configuration = replica.configuration();
        list.setCommitted(replica.committed(configuration));
        replica.requireLease();
        Set<VoterId> voters = VoterId.of(configuration.getAllPeers());
        voters.stream().map(VoterId::toString).sorted().forEach(list::addVoters);
        probe(voters.stream().map(VoterId::node).toList())
                .forEach((node, answer) -> list.putAnswers(node.value(), answer));
        return list.build();
    }
}
