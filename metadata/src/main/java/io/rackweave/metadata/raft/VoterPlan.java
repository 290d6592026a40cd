package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Chooses the next change of voters. It does no I/O. */
final class VoterPlan {
    private VoterPlan() {}

    /**
     * Returns a configuration one seat closer to the wanted one in which a majority is up, if there is any. Seats are
     * added before others are removed, and one at a time, so that the old voters can always elect a leader.
     *
     * @param answering the voter id that each node of this cluster that answered has now
     */
    static Optional<Set<VoterId>> next(
            Set<VoterId> voters, Set<NodeId> wanted, Map<NodeId, VoterId> answering, NodeId leader) {
        Predicate<VoterId> up = voter -> voter.equals(answering.get(voter.node()));
        Set<NodeId> seated = voters.stream().map(VoterId::node).collect(Collectors.toSet());
        var steps = new ArrayList<Set<VoterId>>();

        // Wiped voters first: replacing one adds a vote without raising the majority.
        answering.values().stream()
                .filter(voter -> wanted.contains(voter.node()) && !voters.contains(voter))
                .sorted(Comparator.comparing((VoterId voter) -> !seated.contains(voter.node()))
                        .thenComparing(VoterId::node))
                .forEach(voter -> {
                    Set<VoterId> step = without(voters, voter.node());
                    step.add(voter);
                    steps.add(step);
                });
        if (!wanted.isEmpty() && voters.size() > wanted.size()) {
            // The dead before the living, and the leader last, since that costs an election.
            voters.stream()
                    .filter(voter -> !wanted.contains(voter.node()))
                    .sorted(Comparator.comparing(up::test)
                            .thenComparing((VoterId voter) -> voter.node().equals(leader))
                            .thenComparing(VoterId::node))
                    .forEach(voter -> steps.add(without(voters, voter.node())));
        }
        return steps.stream()
                .filter(step -> step.stream().filter(up).count() > step.size() / 2)
                .findFirst();
    }

    private static Set<VoterId> without(Set<VoterId> voters, NodeId node) {
        var rest = new HashSet<>(voters);
        rest.removeIf(voter -> voter.node().equals(node));
        return rest;
    }
}
