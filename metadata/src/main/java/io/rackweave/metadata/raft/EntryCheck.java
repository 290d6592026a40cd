package io.rackweave.metadata.raft;

import io.rackweave.metadata.raft.FailureVerdict.Question;
import io.rackweave.metadata.raft.proto.FailureReport;
import io.rackweave.metadata.raft.proto.FailureRequest;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds out whether commands that failed here fail on the other voters too. A replica cannot tell that by itself: a bug
 * may look like a missing row, and a missing row like a bug. It holds the entry meanwhile, but still stores the log and
 * votes. So it can wait for long, as it must beside voters of an older release, which cannot be asked.
 */
final class EntryCheck {
    private static final Logger LOG = LoggerFactory.getLogger(EntryCheck.class);
    private static final Duration CALL_TIMEOUT = Duration.ofSeconds(1);

    /** How long a majority that has failed alike waits for the remaining voters to try the entry. */
    private static final Duration GRACE = Duration.ofSeconds(1);

    private static final Duration FIRST_PAUSE = Duration.ofMillis(5);
    private static final Duration LONGEST_PAUSE = Duration.ofMillis(250);

    private record Held(Question question, long sinceNanos) {}

    private final RaftServer.Division division;
    private final Transport transport;
    private final FailureHistory history;
    private final LongSupplier nanoTime;
    private final Runnable sendHeartbeats;
    private volatile @Nullable Held held;

    EntryCheck(
            RaftServer.Division division,
            Transport transport,
            FailureHistory history,
            LongSupplier nanoTime,
            Runnable sendHeartbeats) {
        this.division = division;
        this.transport = transport;
        this.history = history;
        this.nanoTime = nanoTime;
        this.sendHeartbeats = sendHeartbeats;
    }

    /**
     * Waits until the failures are known to be everyone's, and then records them.
     *
     * @return false if {@code moot} ended the wait
     * @throws DamagedStateException if the replica must halt
     */
    boolean confirm(long index, long fingerprint, String error, BooleanSupplier moot) throws IOException {
        var question = new Question(VoterId.of(division.getId()), index, fingerprint);
        var search = new LogSearch(question);
        long since = nanoTime.getAsLong();
        held = new Held(question, since);
        try {
            // They carry the news that the entry is committed, without which no follower would try it.
            sendHeartbeats.run();
            boolean warned = false;
            for (Duration pause = FIRST_PAUSE; !moot.getAsBoolean(); pause = longer(pause)) {
                FailureVerdict verdict = search.next();
                if (verdict == FailureVerdict.OPEN) {
                    List<Set<VoterId>> voters = VoterId.configurations(division.getRaftConf());
                    verdict = FailureVerdict.of(question, voters, ask(voters, question.self()), search.searched);
                }
                Duration waited = Duration.ofNanos(nanoTime.getAsLong() - since);
                if (isConfirmed(verdict, waited, index, error)) {
                    // Before the entry is let go, so that a report always shows one or the other.
                    history.applied(index, fingerprint);
                    return true;
                }
                if (!warned && waited.compareTo(StallWatch.TIMEOUT) > 0) {
                    warned = true;
                    LOG.warn("Voter {} applies nothing, because {}", question.self(), describe(index));
                }
                Pause.sleep(pause);
            }
            return false;
        } finally {
            held = null;
        }
    }

    private static boolean isConfirmed(FailureVerdict verdict, Duration waited, long index, String error) {
        String failure = "a command of log entry " + index + " failed here (" + error + "), ";
        return switch (verdict) {
            case CONFIRMED -> true;
            case MAJORITY -> waited.compareTo(GRACE) >= 0;
            case OPEN -> false;
            case CONTRADICTED -> throw new DamagedStateException(failure + "and not alike on another voter", null);
            case UNKNOWABLE ->
                throw new DamagedStateException(failure + "and no majority of the voters can confirm that", null);
        };
    }

    private static Duration longer(Duration pause) {
        return Collections.min(List.of(pause.multipliedBy(3).dividedBy(2), LONGEST_PAUSE));
    }

    /** Leaves out the voters that are down, halted or of an older release. */
    private Map<VoterId, FailureReport> ask(List<Set<VoterId>> configurations, VoterId self) {
        var calls = new HashMap<VoterId, CompletableFuture<FailureReport>>();
        for (VoterId voter : VoterId.othersIn(configurations, self)) {
            var request = FailureRequest.newBuilder().setVoterId(voter.toString());
            calls.put(
                    voter,
                    transport
                            .call(
                                    voter.node(),
                                    Methods.FAILURES,
                                    Purpose.METADATA,
                                    Parcel.of(request.build()),
                                    CALL_TIMEOUT)
                            .thenApply(Methods::message));
        }
        return Methods.answers(calls);
    }

    /** Looks in later entries for what the leader recorded. In a replay, or on a voter that lags, that settles it. */
    private final class LogSearch {
        private final Question question;
        private long searched;

        LogSearch(Question question) {
            this.question = question;
            searched = question.index();
        }

        FailureVerdict next() throws IOException {
            RaftLog log = division.getRaftLog();
            // A record is true whether its entry is committed or not, but an uncommitted entry may have been replaced.
            searched = Math.max(question.index(), Math.min(searched, log.getLastCommittedIndex()));
            for (long end = log.getNextIndex(); searched + 1 < end; searched++) {
                LogEntryProto entry = log.get(searched + 1);
                OptionalLong logged = entry == null || !entry.hasStateMachineLogEntry()
                        ? OptionalLong.empty()
                        : FailureHistory.fingerprint(LogEntries.decode(entry).getEarlier(), question.index());
                if (logged.isPresent()) {
                    return logged.getAsLong() == question.fingerprint()
                            ? FailureVerdict.CONFIRMED
                            : FailureVerdict.CONTRADICTED;
                }
            }
            return FailureVerdict.OPEN;
        }
    }

    /** For another voter that holds an entry. */
    FailureReport report() {
        var report = FailureReport.newBuilder();
        Held holding = held;
        if (holding != null) {
            report.setHeldIndex(holding.question().index())
                    .setHeldFingerprint(holding.question().fingerprint());
        }
        return report.setApplied(history.all()).build();
    }

    /** The entry that is held, which is committed; else -1. */
    long heldIndex() {
        Held holding = held;
        return holding == null ? RaftLog.INVALID_LOG_INDEX : holding.question().index();
    }

    Optional<Duration> heldFor() {
        return Optional.ofNullable(held).map(holding -> Duration.ofNanos(nanoTime.getAsLong() - holding.sinceNanos()));
    }

    /** Why nothing is applied, once that has lasted. */
    Optional<String> stall() {
        long index = heldIndex();
        return heldFor().filter(time -> time.compareTo(StallWatch.TIMEOUT) > 0).map(_ -> describe(index));
    }

    private static String describe(long index) {
        return "a command of log entry " + index + " has failed, and too few voters can say whether it fails there too."
                + " Start the voters that are down, and upgrade those of an older release.";
    }
}
