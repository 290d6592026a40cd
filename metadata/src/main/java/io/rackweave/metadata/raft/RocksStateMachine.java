package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.raft.proto.LogBatch;
import io.rackweave.transport.Futures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantReadWriteLock;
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
    private final AtomicReference<@Nullable Halt> halt = new AtomicReference<>();

    /** Held for reading to use the database, and for writing to replace or close it. */
    private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();

    private @Nullable RocksState state;
    private volatile boolean abandoned;
    private volatile long purgedIndex = RaftLog.INVALID_LOG_INDEX;
    private volatile Runnable beforeLogCloses = () -> {};
    private volatile CompletableFuture<Boolean> installed = CompletableFuture.completedFuture(true);

    RocksStateMachine(RaftDirectory directory, StateLogic logic, FollowerRest rest, CheckpointSchedule schedule) {
        this.schedule = schedule;
        this.rest = rest;
        this.directory = directory;
        this.logic = logic;
        Path group = directory.logs().resolve(directory.identity().getCluster().getId());
        logDirectory = group.resolve("current");
        checkpoints = new Checkpoints(group);
        openSegment = new OpenSegment(logDirectory);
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
        lock.writeLock().lock();
        try {
            closeState();
            checkpoints.restoreTo(directory.workingState());
            state = new RocksState(directory.workingState(), logic);
            SnapshotInfo snapshot = checkpoints.getLatestSnapshot();
            if (snapshot != null) {
                setLastAppliedTermIndex(snapshot.getTermIndex());
            }
            schedule.restart();
            getLifeCycle().transition(LifeCycle.State.STARTING);
            getLifeCycle().transition(LifeCycle.State.RUNNING);
        } finally {
            lock.writeLock().unlock();
        }
    }

    /** Throwing from here makes Ratis stop the replica, where a failed future would make it skip the entry. */
    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        Message applied = apply(transaction.getLogEntry());
        // Ratis takes a snapshot only once it has applied all that is committed, so a long replay would save nothing.
        checkpointIfDue();
        rest.afterApplying(transaction.getLogEntry().getIndex());
        return CompletableFuture.completedFuture(applied);
    }

    private Message apply(LogEntryProto entry) {
        lock.readLock().lock();
        try {
            if (abandoned) {
                return Message.EMPTY;
            }
            LogBatch batch = LogEntries.decode(entry);
            long workBefore = open().work();
            List<Outcome> outcomes = open().apply(batch.getCommandsList(), batch.getNowMillis());
            updateLastAppliedTermIndex(entry.getTerm(), entry.getIndex());
            schedule.applied(batch.getSerializedSize(), open().work() - workBefore);
            return new Applied(outcomes);
        } catch (IOException | RuntimeException | Error e) {
            fail(e);
            throw new IllegalStateException("cannot apply log entry " + entry.getIndex(), e);
        } finally {
            lock.readLock().unlock();
        }
    }

    Outcome read(ByteString query) throws UnavailableException {
        lock.readLock().lock();
        try {
            long mark = open().visibility().mark();
            requireVisibleSince(mark);
            Outcome outcome = open().query(query);
            requireVisibleSince(mark);
            if (abandoned) {
                throw UnavailableException.stopped();
            }
            return outcome;
        } catch (StorageException e) {
            fail(e);
            throw new UnavailableException(e.toString());
        } finally {
            lock.readLock().unlock();
        }
    }

    private void requireVisibleSince(long mark) throws UnavailableException {
        if (!open().visibility().visibleSince(mark)) {
            throw new UnavailableException("it is in the middle of an entry");
        }
    }

    /** Never blocks. Null if only {@link #read} can answer. */
    @Nullable
    Outcome readFromMemory(ByteString query) {
        if (lock.hasQueuedThreads() || !lock.readLock().tryLock()) {
            return null;
        }
        try {
            Outcome outcome = state == null ? null : state.queryFromMemory(query);
            return isStopping() ? null : outcome;
        } finally {
            lock.readLock().unlock();
        }
    }

    private RocksState open() throws UnavailableException {
        if (state == null) {
            throw UnavailableException.stopped();
        }
        return state;
    }

    TermIndex copyTo(Path target) throws IOException {
        lock.readLock().lock();
        try {
            TermIndex last = getLastAppliedTermIndex();
            long mark = open().visibility().mark();
            open().checkpoint(target);
            requireVisibleSince(mark);
            return last;
        } finally {
            lock.readLock().unlock();
        }
    }

    boolean checkpointDue() {
        return schedule.isDue(getLastAppliedTermIndex().getIndex() - checkpoints.latestIndex());
    }

    /** For the thread that applies entries, between two of them. */
    private void checkpointIfDue() {
        lock.readLock().lock();
        try {
            if (checkpointDue() && !isStopping() && getLifeCycleState() == LifeCycle.State.RUNNING) {
                checkpoints.take(open(), getLastAppliedTermIndex());
                schedule.restart();
            }
        } catch (IOException e) {
            failWriting(e);
        } finally {
            lock.readLock().unlock();
        }
    }

    /** Ratis purges the log up to the index that this returns. */
    @Override
    public long takeSnapshot() {
        checkpointIfDue();
        boolean usable = !isStopping() && getLifeCycleState() == LifeCycle.State.RUNNING;
        long index = usable ? checkpoints.latestIndex() : RaftLog.INVALID_LOG_INDEX;
        purgedIndex = index;
        return index;
    }

    /** Whether Ratis has yet to hear of the latest checkpoint. */
    boolean purgeDue() {
        return purgedIndex < checkpoints.latestIndex();
    }

    /** Ratis calls this when a whole snapshot has arrived, just before it replaces the checkpoint directory. */
    @Override
    public void pause() {
        lock.writeLock().lock();
        try {
            checkpoints.syncIncoming();
            installed = new CompletableFuture<>();
            getLifeCycle().transition(LifeCycle.State.PAUSING);
            getLifeCycle().transition(LifeCycle.State.PAUSED);
        } catch (IOException e) {
            failWriting(e);
            throw new UncheckedIOException(e);
        } finally {
            lock.writeLock().unlock();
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
                    "Node {} halts its metadata replica. Check the disk of {}: make room if it is full, or else restart the node.",
                    directory.voterId().node(),
                    directory.logs(),
                    why.cause());
        }
        installed.complete(false);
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
        lock.writeLock().lock();
        try {
            installed.complete(false);
            closeState();
            openSegment.close();
        } finally {
            lock.writeLock().unlock();
        }
    }

    private void closeState() {
        if (state != null) {
            state.close();
            state = null;
        }
    }
}
