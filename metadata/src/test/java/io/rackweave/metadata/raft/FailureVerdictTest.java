package io.rackweave.metadata.raft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rackweave.metadata.raft.proto.FailureReport;
import io.rackweave.metadata.raft.proto.Failures;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class FailureVerdictTest {
    private static final long INDEX = 10;
    private static final long OWN = 7;
    private static final VoterId A = VoterId.parse("a_1");
    private static final VoterId B = VoterId.parse("b_1");
    private static final VoterId C = VoterId.parse("c_1");
    private static final FailureVerdict.Question QUESTION = new FailureVerdict.Question(A, INDEX, OWN);

    private static FailureReport applied(long first, long end, Map<Long, Long> fingerprints) {
        return FailureReport.newBuilder()
                .setApplied(Failures.newBuilder().setFirst(first).setEnd(end).putAllFingerprints(fingerprints))
                .build();
    }

    private static FailureReport holding(long fingerprint) {
        return applied(0, INDEX, Map.of()).toBuilder()
                .setHeldIndex(INDEX)
                .setHeldFingerprint(fingerprint)
                .build();
    }

    private static FailureVerdict verdict(Map<VoterId, FailureReport> reports) {
        return FailureVerdict.of(QUESTION, List.of(Set.of(A, B, C)), reports, 20);
    }

    @Test
    void aVoterThatHasGoneOnSettlesIt() {
        assertThat(verdict(Map.of(B, applied(0, 11, Map.of(INDEX, OWN))))).isEqualTo(FailureVerdict.CONFIRMED);
        assertThat(verdict(Map.of(B, applied(0, 11, Map.of(INDEX, 9L))))).isEqualTo(FailureVerdict.CONTRADICTED);
        assertThat(verdict(Map.of(B, holding(OWN), C, applied(0, 11, Map.of()))))
                .isEqualTo(FailureVerdict.CONTRADICTED);
    }

    @Test
    void otherwiseAMajorityOfEachConfigurationMustHaveTheSameFailures() {
        assertThat(verdict(Map.of())).isEqualTo(FailureVerdict.OPEN);
        assertThat(verdict(Map.of(B, holding(9)))).isEqualTo(FailureVerdict.OPEN);
        assertThat(verdict(Map.of(B, holding(OWN)))).isEqualTo(FailureVerdict.CONFIRMED);
        assertThat(verdict(Map.of(B, holding(OWN), C, applied(0, 5, Map.of())))).isEqualTo(FailureVerdict.MAJORITY);
        assertThat(FailureVerdict.of(QUESTION, List.of(Set.of(A, B), Set.of(A, C)), Map.of(B, holding(OWN)), 20))
                .isEqualTo(FailureVerdict.OPEN);
    }

    @Test
    void itGivesUpOnlyWhenNeitherAVoterNorTheLogCanStillTell() {
        FailureReport unrecorded = applied(15, 21, Map.of());
        assertThat(verdict(Map.of(B, unrecorded))).isEqualTo(FailureVerdict.OPEN);
        assertThat(verdict(Map.of(B, unrecorded, C, applied(15, 30, Map.of())))).isEqualTo(FailureVerdict.OPEN);
        assertThat(verdict(Map.of(B, unrecorded, C, unrecorded))).isEqualTo(FailureVerdict.UNKNOWABLE);
    }

    @Test
    void aHistoryClaimsNothingAboutWhatItHasForgottenAndFitsBesideTheLargestCommand() {
        var history = new FailureHistory();
        long start = 1L << 60;
        history.restart(start - 1, Optional.empty());
        for (int i = 0; i < 1000; i++) {
            history.applied(start + i, -1);
        }
        assertThat(FailureHistory.fingerprint(history.all(), start)).isEmpty();
        assertThat(FailureHistory.fingerprint(history.all(), start + 999)).hasValue(-1);
        assertThat(history.unlogged().getSerializedSize())
                .isLessThan(RatisOptions.MAX_RECORD_BYTES - RatisOptions.MAX_COMMAND_BYTES - 500);

        history.compare(history.unlogged());
        assertThat(history.unlogged().getFingerprintsMap()).isEmpty();
        assertThatThrownBy(
                        () -> history.compare(applied(0, start + 999, Map.of()).getApplied()))
                .isInstanceOf(DamagedStateException.class);
    }
}
