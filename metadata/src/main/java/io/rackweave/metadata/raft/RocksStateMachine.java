package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftGroupMemberId;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.util.LifeCycle;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Applies committed entries to the working database, and moves between it and checkpoints. */
final class RocksStateMachine extends BaseStateMachine {

    private static final Logger LOG = LoggerFactory.getLogger(RocksStateMachine.class);

    /** An entry's outcomes. They reach the leader's batcher as an object, so nothing is serialized. */
    record Applied(List<Outcome> outcomes) implements Message {
        @Override
        public org.apache.ratis.thirdparty.com.google.protobuf.ByteString getContent() {
            return Message.EMPTY.getContent();
        }
    }

    private final RaftDirectory directory;
    private final StateLogic logic;
    private final FollowerRest rest;
    private final Path logDirectory;
    private final Checkpoints checkpoints;
    private final OpenSegment openSegment;
    private final CheckpointSchedule schedule;
    private final WorkingState working = new WorkingState();
    private final FailureHistory history = new FailureHistory();
    private final EntryApplier applier;
    private final AtomicReference<@Nullable Halt> halt = new AtomicReference<>();

    private volatile boolean abandoned;

    /** Set from when an entry is left unconfirmed for the sake of a snapshot, until that is loaded. */
    private volatile boolean superseded;

    private volatile boolean checkpointing;
    private volatile @Nullable Thread applyingThread;
    private volatile long purgedIndex = RaftLog.INVALID_LOG_INDEX;
    private volatile Runnable beforeLogCloses = () -> {};
    private volatile CompletableFuture<Boolean> installed = CompletableFuture.completedFuture(true);

    RocksStateMachine(
            RaftDirectory directory,
            StateLogic logic,
            FollowerRest rest,
            CheckpointSchedule schedule,
            FailureCounts counts) {
        this.schedule = schedule;
        this.rest = rest;
        this.directory = directory;
        this.logic = logic;
        Path group = directory.logs().resolve(directory.identity().getCluster().getId());
        logDirectory = group.resolve("current");
        checkpoints = new Checkpoints(group);
        openSegment = new OpenSegment(logDirectory);
        applier = new EntryApplier(working, logic, history, schedule, counts);
    }

    FailureHistory history() {
        return history;
    }

    void checkWith(EntryCheck check) {
        applier.checkWith(check);
    }

    @Override
    public void initialize(RaftServer server, RaftGroupId group, RaftStorage storage) throws IOException {
        super.initialize(server, group, storage);
        checkpoints.init(storage);
        openSegment.recover(checkpoints.latestIndex());
        directory.logOpened();
        restore();
    }

    private void restore() throws IOException {
        working.replace(() -> {
            checkpoints.restoreTo(directory.workingState());
            history.restart(checkpoints.latestIndex(), checkpoints.failures());
            schedule.restart();
            return new RocksState(directory.workingState(), logic);
        });
        SnapshotInfo snapshot = checkpoints.getLatestSnapshot();
        if (snapshot != null) {
            setLastAppliedTermIndex(snapshot.getTermIndex());
        }
        superseded = false;
        getLifeCycle().transition(LifeCycle.State.STARTING);
        getLifeCycle().transition(LifeCycle.State.RUNNING);
    }

    /** Throwing from here makes Ratis stop the replica, where a failed future would make it skip the entry. */
    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        applyingThread = Thread.currentThread();
        Message applied = apply(transaction.getLogEntry());
        // Ratis takes a snapshot only once it has applied all that is committed, so a long replay would save nothing.
        if (schedule.isDue(entriesSinceCheckpoint())) {
            checkpoint();
        }
        rest.afterApplying(transaction.getLogEntry().getIndex());
        return CompletableFuture.completedFuture(applied);
    }

    private Message apply(LogEntryProto entry) {
        if (isStopping() || superseded) {
            return Message.EMPTY;
        }
        try {
            Optional<List<Outcome>> outcomes = applier.apply(entry, () -> !isUsable());
            if (outcomes.isEmpty()) {
                superseded = true;
                return Message.EMPTY;
            }
            updateLastAppliedTermIndex(entry.getTerm(), entry.getIndex());
            return new Applied(outcomes.get());
        } catch (IOException | RuntimeException | Error e) {
            fail(e);
            throw new IllegalStateException("cannot apply log entry " + entry.getIndex(), e);
        }
    }

    private boolean isUsable() {
        return !isStopping() && getLifeCycleState() == LifeCycle.State.RUNNING;
    }

    /** For a {@link StallWatch}. */
    long applyProgress(long committed) {
        long applied = getLastAppliedTermIndex().getIndex();
        if (!isUsable() || (applied >= committed && !checkpointing)) {
            return StallWatch.IDLE;
        }
        Thread thread = applyingThread;
        return applied + (thread == null ? 0 : StallWatch.progressOf(thread));
    }

    Outcome read(ByteString query) throws IOException {
        try {
            Outcome outcome = working.read(state -> state.query(query));
            if (isStopping()) {
                throw UnavailableException.stopped();
            }
            return outcome;
        } catch (StorageException e) {
            fail(e);
            throw new UnavailableException(e.toString());
        }
    }

    /** Never blocks. Null if only {@link #read} can answer. */
    @Nullable
    Outcome readFromMemory(ByteString query) {
        Outcome outcome = working.queryFromMemory(query);
        return isStopping() ? null : outcome;
    }

    TermIndex copyTo(Path target) throws IOException {
        return working.read(state -> {
            TermIndex last = getLastAppliedTermIndex();
            state.checkpoint(target);
            return last;
        });
    }

    private long entriesSinceCheckpoint() {
        return getLastAppliedTermIndex().getIndex() - checkpoints.latestIndex();
    }

    /** For the thread that applies entries, between two of them. */
    private void checkpoint() {
        checkpointing = true;
        try {
            working.use(state -> {
                if (isUsable() && !superseded) {
                    checkpoints.take(state, getLastAppliedTermIndex(), history.all());
                    schedule.restart();
                }
                return true;
            });
        } catch (IOException e) {
            if (!isStopping()) {
                failWriting(e);
            }
        } finally {
            checkpointing = false;
        }
    }

    /** Whether a checkpoint is wanted, or Ratis has yet to hear of the latest one. */
    boolean wantsSnapshot() {
        return schedule.isWanted(entriesSinceCheckpoint()) || purgedIndex < checkpoints.latestIndex();
    }

    /** Ratis purges the log up to the index that this returns. */
    @Override
    public long takeSnapshot() {
        applyingThread = Thread.currentThread();
        if (schedule.isWanted(entriesSinceCheckpoint())) {
            checkpoint();
        }
        long index = isUsable() ? checkpoints.latestIndex() : RaftLog.INVALID_LOG_INDEX;
        purgedIndex = index;
        return index;
    }

    /** Ratis calls this when a whole snapshot has arrived, just before it replaces the checkpoint directory. */
    @Override
    public void pause() {
        try {
            working.exclusively(() -> {
                checkpoints.syncIncoming();
                installed = new CompletableFuture<>();
                getLifeCycle().transition(LifeCycle.State.PAUSING);
                getLifeCycle().transition(LifeCycle.State.PAUSED);
            });
        } catch (IOException e) {
            failWriting(e);
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void reinitialize() throws IOException {
        try {
            checkpoints.reload();
            restore();
            installed.complete(true);
        } catch (IOException e) {
            fail(e);
            throw e;
        }
    }

    /** Waits until the snapshot that has arrived, if any, is durable and loaded. */
    void awaitInstalled() throws IOException {
        if (!Futures.await(installed)) {
            throw new IOException("the snapshot was not installed");
        }
    }

    /** Ratis calls this on its log thread before each sync of the log, and waits for it. */
    @Override
    public CompletableFuture<Void> flush(long logIndex) {
        try {
            openSegment.syncName();
            return CompletableFuture.completedFuture(null);
        } catch (IOException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    /** Ratis stores the term and the vote by a rename that it does not sync. */
    void syncVote() throws IOException {
        try {
            DurableFiles.sync(logDirectory);
        } catch (IOException e) {
            // Nothing would ask for this sync again.
            failWriting(e);
            throw e;
        }
    }

    /** Ratis only logs a failure to store the voters. Once the log was purged, a restart would bring back older ones. */
    @Override
    public void notifyConfigurationChanged(long term, long index, RaftConfigurationProto voters) {
        Path file = logDirectory.resolve("raft-meta.conf");
        try {
            if (Files.notExists(file)
                    || LogEntryProto.parseFrom(Files.readAllBytes(file)).getIndex() < index) {
                // Either this succeeds, or it fails with the cause that Ratis kept to itself.
                var entry =
                        LogEntryProto.newBuilder().setTerm(term).setIndex(index).setConfigurationEntry(voters);
                DurableFiles.replace(file, entry.build().toByteArray());
            }
            DurableFiles.sync(logDirectory);
        } catch (IOException e) {
            failWriting(e);
        }
    }

    @Override
    public void notifyLogFailed(Throwable cause, @Nullable LogEntryProto entry) {
        failWriting(cause);
    }

    @Override
    public void notifyLeaderChanged(RaftGroupMemberId member, RaftPeerId leader) {
        rest.cutShort();
    }

    @Override
    public void notifyLeaderReady() {
        LOG.info("Node {} leads the metadata voters", directory.voterId().node());
    }

    void fail(Throwable cause) {
        halt(new Halt(cause, false));
    }

    private void failWriting(Throwable cause) {
        halt(new Halt(cause, true));
    }

    private void halt(Halt why) {
        if (halt.compareAndSet(null, why)) {
            LOG.error(
                    "Node {} halts its metadata replica. {}",
                    directory.voterId().node(),
                    remedy(why.cause()),
                    why.cause());
        }
        installed.complete(false);
    }

    private String remedy(Throwable cause) {
        return switch (cause) {
            case UnknownCommandException _ -> "Upgrade it to the release that the leader runs.";
            case DamagedStateException _ ->
                "If a majority of the voters is up without it, stop it and delete "
                        + directory.logs().getParent() + ": it then rejoins as a new voter. Else restore a backup.";
            default -> "Check the disk of " + directory.logs() + ": make room if it is full, or else restart the node.";
        };
    }

    boolean failed() {
        return halt.get() != null;
    }

    Optional<Halt> halt() {
        return Optional.ofNullable(halt.get());
    }

    @Override
    public Checkpoints getStateMachineStorage() {
        return checkpoints;
    }

    /** Ratis replays every committed entry before it stops, into a database that the next start throws away. */
    void abandon() {
        abandoned = true;
        rest.cutShort();
    }

    boolean isStopping() {
        return abandoned || failed();
    }

    /** However Ratis comes to stop, it closes the state machine and then the log. */
    void beforeLogCloses(Runnable action) {
        beforeLogCloses = action;
    }

    @Override
    public void close() throws IOException {
        beforeLogCloses.run();
        installed.complete(false);
        working.close();
        openSegment.close();
    }
}
