package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.metadata.raft.proto.LogPosition;
import java.util.List;
import org.junit.jupiter.api.Test;

class VoterPollTest {
    private static LogPosition at(String voter, long applied, long last) {
        return LogPosition.newBuilder()
                .setVoterId(voter)
                .setApplied(applied)
                .setLast(last)
                .addAllVoters(List.of("a", "b", "c"))
                .build();
    }

    @Test
    void aVoterIsCurrentIfAMajoritysLogsEndWithinWhatItHasApplied() {
        assertThat(VoterPoll.current(List.of(at("a", 5, 6), at("b", 7, 7)))).contains(at("b", 7, 7));
    }

    @Test
    void anEntryThatMayHaveBeenCommittedLeavesNoVoterCurrent() {
        assertThat(VoterPoll.current(List.of(at("a", 7, 8), at("b", 7, 7)))).isEmpty();
    }

    @Test
    void onlyTheVotersOfASettledConfigurationCount() {
        assertThat(VoterPoll.current(List.of(at("a", 7, 7)))).isEmpty();
        assertThat(VoterPoll.current(List.of(at("a", 7, 7), at("wiped b", 0, 0))))
                .isEmpty();
        assertThat(VoterPoll.current(
                        List.of(at("a", 7, 7).toBuilder().clearVoters().build(), at("b", 3, 3))))
                .isEmpty();
    }
}
