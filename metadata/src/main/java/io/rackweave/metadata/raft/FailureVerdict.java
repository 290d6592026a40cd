package io.rackweave.metadata.raft;

import io.rackweave.metadata.raft.proto.FailureReport;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/** What a replica must do about an entry in which commands have failed. */
enum FailureVerdict {
    /** Another voter has gone on after the same failures. */
    CONFIRMED,
    /** A majority has the same failures, but a voter that has yet to try the entry could still show them damaged. */
    MAJORITY,
    /** Another voter has gone on with another outcome, so this replica's state is not the cluster's. */
    CONTRADICTED,
    /** No majority agrees, and the rest passed the entry without keeping a record. Waiting cannot help. */
    UNKNOWABLE,
    OPEN;

    /** This replica's failures in one entry. */
    record Question(VoterId self, long index, long fingerprint) {}

    /**
     * @param configurations the voters; two sets while they change
     * @param reports of the other voters that answered
     * @param logEnd the last entry in which this replica has looked for the leader's record, and found none
     */
    static FailureVerdict of(
            Question question, List<Set<VoterId>> configurations, Map<VoterId, FailureReport> reports, long logEnd) {
        var alike = new HashSet<>(Set.of(question.self()));
        var tried = new HashSet<>(alike);
        boolean contradicted = false;
        boolean logIsBehind = false;
        for (var answer : reports.entrySet()) {
            FailureReport report = answer.getValue();
            OptionalLong outcome = FailureHistory.fingerprint(report.getApplied(), question.index());
            if (outcome.equals(OptionalLong.of(question.fingerprint()))) {
                return CONFIRMED;
            }
            contradicted |= outcome.isPresent();
            logIsBehind |= report.getApplied().getEnd() - 1 > logEnd;
            boolean holds = report.hasHeldIndex() && report.getHeldIndex() == question.index();
            if (holds && report.getHeldFingerprint() == question.fingerprint()) {
                alike.add(answer.getKey());
            }
            if (holds || report.getApplied().getEnd() > question.index()) {
                tried.add(answer.getKey());
            }
        }
        if (contradicted) {
            return CONTRADICTED;
        }
        boolean allTried = configurations.stream().allMatch(tried::containsAll);
        if (configurations.stream().allMatch(voters -> isMajority(alike, voters))) {
            return tried.containsAll(reports.keySet()) ? CONFIRMED : MAJORITY;
        }
        return allTried && !reports.isEmpty() && !logIsBehind ? UNKNOWABLE : OPEN;
    }

    static boolean isMajority(Set<VoterId> some, Set<VoterId> voters) {
        return 2 * voters.stream().filter(some::contains).count() > voters.size();
    }
}
