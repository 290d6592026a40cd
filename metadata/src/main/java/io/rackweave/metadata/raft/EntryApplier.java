package io.rackweave.metadata.raft;

import io.rackweave.metadata.raft.proto.LogBatch;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.jspecify.annotations.Nullable;

/** Applies one entry after another, and lets a command fail only if it fails on the other voters too. */
final class EntryApplier {
    private final WorkingState working;
    private final StateLogic logic;
    private final FailureHistory history;
    private final CheckpointSchedule schedule;
    private final FailureCounts counts;
    private volatile @Nullable EntryCheck check;

    EntryApplier(
            WorkingState working,
            StateLogic logic,
            FailureHistory history,
            CheckpointSchedule schedule,
            FailureCounts counts) {
        this.working = working;
        this.logic = logic;
        this.history = history;
        this.schedule = schedule;
        this.counts = counts;
    }

    /** The check needs the Ratis server, which needs this first. */
    void checkWith(EntryCheck entryCheck) {
        check = entryCheck;
    }

    /**
     * @param moot whether the database is about to be closed or replaced
     * @return nothing if that ended a wait for the other voters. The database must then never be used again.
     * @throws DamagedStateException or {@link UnknownCommandException} if the replica must halt
     */
    Optional<List<Outcome>> apply(LogEntryProto entry, BooleanSupplier moot) throws IOException {
        LogBatch batch = LogEntries.decode(entry);
        history.compare(batch.getEarlier());
        List<Outcome> outcomes = working.use(state -> {
            long workBefore = state.work();
            List<Outcome> applied = state.applyUnconfirmed(batch.getCommandsList(), batch.getNowMillis());
            schedule.applied(batch.getSerializedSize(), state.work() - workBefore);
            return applied;
        });
        long fingerprint = FailureHistory.fingerprint(outcomes);
        if (fingerprint == FailureHistory.NONE) {
            history.applied(entry.getIndex(), fingerprint);
            return Optional.of(outcomes);
        }
        Optional<String> doubtful = LogEntries.doubtfulError(entry.getIndex(), batch, outcomes, logic);
        if (doubtful.isEmpty()) {
            history.applied(entry.getIndex(), fingerprint);
        } else if (!Objects.requireNonNull(check).confirm(entry.getIndex(), fingerprint, doubtful.get(), moot)) {
            return Optional.empty();
        }
        working.use(RocksState::visibility).show();
        counts.commands()
                .add(outcomes.stream().filter(Outcome.Threw.class::isInstance).count());
        schedule.commandFailed();
        return Optional.of(outcomes);
    }
}
