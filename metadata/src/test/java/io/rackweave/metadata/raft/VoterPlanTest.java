package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class VoterPlanTest {
    /** Voters are written as a node's letter and an incarnation's digit. Node a leads. */
    private static String next(String voters, String wanted, String answering) {
        return VoterPlan.next(
                        ids(voters),
                        wanted.chars()
                                .mapToObj(node -> new NodeId(Character.toString(node)))
                                .collect(Collectors.toSet()),
                        ids(answering).stream().collect(Collectors.toMap(VoterId::node, id -> id)),
                        new NodeId("a"))
                .map(step -> step.stream()
                        .map(id -> id.node() + id.incarnation())
                        .sorted()
                        .collect(Collectors.joining(" ")))
                .orElse("stay");
    }

    private static Set<VoterId> ids(String text) {
        return Stream.of(text.split(" "))
                .map(id -> new VoterId(new NodeId(id.substring(0, 1)), id.substring(1)))
                .collect(Collectors.toSet());
    }

    @Test
    void replacesAWipedVoterBeforeAnythingElse() {
        assertThat(next("a1 c1 d1", "abcd", "a1 b1 c1 d2")).isEqualTo("a1 c1 d2");
    }

    @Test
    void addsOneAtATimeAndBeforeRemoving() {
        assertThat(next("a1", "abc", "a1 b1 c1")).isEqualTo("a1 b1");
        assertThat(next("a1 b1 c1", "abd", "a1 b1 c1 d1")).isEqualTo("a1 b1 c1 d1");
        assertThat(next("a1 b1 c1", "abd", "a1 b1 c1")).isEqualTo("stay");
    }

    @Test
    void removesTheDeadFirstAndTheLeaderLast() {
        assertThat(next("a1 b1 c1 d1", "d", "a1 b1 d1")).isEqualTo("a1 b1 d1");
        assertThat(next("a1 b1 d1", "d", "a1 b1 d1")).isEqualTo("a1 d1");
        assertThat(next("a1 d1", "d", "a1 d1")).isEqualTo("d1");
    }

    @Test
    void neverLosesTheMajority() {
        assertThat(next("a1 b1 c1", "ac", "a1 b1")).isEqualTo("stay");
        assertThat(next("a1 b1 c1", "", "a1 b1 c1")).isEqualTo("stay");
    }
}
