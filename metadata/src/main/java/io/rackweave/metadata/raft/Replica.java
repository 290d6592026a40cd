package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.FailureReport;
import io.rackweave.metadata.raft.proto.FailureRequest;
import io.rackweave.metadata.raft.proto.LogPosition;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionRequestProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.RaftClientAsynchronousProtocol;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SetConfigurationRequest;
import org.apache.ratis.protocol.SnapshotManagementRequest;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.util.ProtoUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running Ratis server. */
final class Replica implements AutoCloseable {
    /** What a replica is made from, besides its directory. */
    record Parts(
            RaftSettings settings,
            Transport raftTransport,
            StateLogic logic,
            InstantSource clock,
            FailureCounts failures) {}

    private static final Logger LOG = LoggerFactory.getLogger(Replica.class);

    private final Parts parts;
    private final VoterId id;
    private final RaftGroupId group;
    private final LeaderLease lease;
    private final RocksStateMachine machine;
    private final OutboundRpc outbound;
    private final InboundRpc inbound;
    private final RaftServer server;
    private final RaftServer.Division division;
    private final Batcher batcher;
    private final FollowerRest rest = new FollowerRest(FollowerRest.USUAL);
    private final StallWatch watch = new StallWatch();
    private final EntryCheck check;
    private final Abstention abstention;
    private final Queries queries;
    private final ClientId client = ClientId.randomId();
    private final AtomicLong calls = new AtomicLong();

    /** @param initialVoters the configuration until the log has one; empty for a voter that joins later */
    Replica(Parts parts, RaftDirectory directory, List<VoterId> initialVoters) throws IOException {
        this.parts = parts;
        id = directory.voterId();
        group = RaftGroupId.valueOf(
                UUID.fromString(directory.identity().getCluster().getId()));
        lease = new LeaderLease(
                parts.settings().electionTimeout(), directory.identity().getHasLog(), System::nanoTime);

        var schedule = new CheckpointSchedule(parts.settings().checkpointEntries());
        machine = new RocksStateMachine(directory, parts.logic(), rest, schedule, parts.failures());
        outbound = new OutboundRpc(parts.raftTransport(), lease, machine);
        // A new checkpoint deletes the one that is being sent, so a slow transfer could never finish.
        schedule.postponeWhile(outbound::sendingSnapshot);
        server = RaftServer.newBuilder()
                .setServerId(id.peerId())
                .setGroup(RaftGroup.valueOf(
                        group, initialVoters.stream().map(VoterId::peer).toList()))
                .setOption(RaftStorage.StartupOption.RECOVER)
                .setStateMachine(machine)
                .setProperties(RatisOptions.of(parts.settings(), directory.logs()))
                .setParameters(TransportRpcType.parameters(outbound))
                .setThreadGroup(new RatisThreads(
                        id, machine::isStopping, failure -> LOG.error("A thread of Ratis has failed", failure)))
                .build();
        try {
            division = server.getDivision(group);
            check = new EntryCheck(
                    division, parts.raftTransport(), machine.history(), System::nanoTime, outbound::sendHeartbeats);
            abstention = new Abstention(division, machine, lease, watch, check);
            machine.checkWith(check);
            outbound.obey(abstention, check);
            server.start();
            machine.beforeLogCloses(RatisShutdown.evictionStopper(division.getRaftLog()));
            if (division.getRaftLog().getStartIndex()
                    > machine.getStateMachineStorage().latestIndex() + 1) {
                throw new IOException("the checkpoint that the log starts from is missing");
            }
        } catch (IOException | CompletionException | IllegalStateException e) {
            server.close();
            machine.close();
            throw new IOException("cannot open the Raft log in " + directory.logs() + ": " + e.getMessage(), e);
        }
        rest.takeWhen(index -> !machine.isStopping()
                && division.getInfo().isFollower()
                && division.getRaftLog().getLastCommittedIndex() <= index);
        inbound = new InboundRpc(division, machine, lease, watch);
        queries = new Queries(id, machine, watch);
        abstention.start(queries::refuseIfAllStalled);
        batcher = Batcher.start(id + "-batcher", parts.logic(), System::nanoTime, this::append);
    }

    VoterId id() {
        return id;
    }

    InboundRpc inbound() {
        return inbound;
    }

    /** Stands for election now instead of after a timeout. The lease's promises still bind every voter. */
    void campaign() throws IOException {
        TermIndex last = division.getRaftLog().getLastEntryTermIndex();
        server.startLeaderElection(StartLeaderElectionRequestProto.newBuilder()
                .setServerRequest(RaftRpcRequestProto.newBuilder()
                        .setRequestorId(id.peerId().toByteString())
                        .setRaftGroupId(ProtoUtils.toRaftGroupIdProtoBuilder(group)))
                .setLeaderLastEntry((last == null ? TermIndex.valueOf(0, 0) : last).toProto())
                .build());
    }

    /** Whether this replica has applied every acknowledged command, and no other can be leading. */
    boolean leading() {
        long term = term();
        RaftConfiguration voters = division.getRaftConf();
        RaftPeerId self = division.getId();
        // The role is checked last: a leader counts toward its own lease only until it votes for another.
        return voters.getPeer(self) != null
                && lease.held(self, term, voters.getCurrentPeers(), voters.getPreviousPeers())
                && elected()
                && term() == term;
    }

    private boolean elected() {
        DivisionInfo info = division.getInfo();
        return running() && info.isLeader() && info.isLeaderReady() && !abstention.isAbstaining();
    }

    /** Returns once {@link #leading()} has been true, renewing a lapsed lease if a majority still answers. */
    void requireLease() throws IOException {
        if (leading()) {
            return;
        }
        long deadline = lease.now() + parts.settings().electionTimeout().toNanos();
        outbound.sendHeartbeats();
        while (!leading()) {
            requireElected();
            if (lease.now() - deadline > 0) {
                throw new UnavailableException("it cannot reach a majority of the voters");
            }
            Pause.sleep(Duration.ofMillis(5));
        }
    }

    private void requireElected() throws UnavailableException {
        if (!elected()) {
            throw new UnavailableException("it is not the leader");
        }
    }

    CompletableFuture<Outcome> query(ByteString query) throws IOException {
        requireLease();
        return queries.start(query);
    }

    /** Never blocks. Null if the lease has lapsed. */
    @Nullable
    CompletableFuture<Outcome> queryIfLeased(ByteString query) {
        if (!leading()) {
            return null;
        }
        Outcome atHand = machine.readFromMemory(query);
        return atHand == null ? queries.start(query) : CompletableFuture.completedFuture(atHand);
    }

    /** For a caller who has shown that a state with this entry applied is current. */
    CompletableFuture<Outcome> query(ByteString query, long atLeastApplied) throws UnavailableException {
        if (applied() < atLeastApplied) {
            rest.cutShort();
            throw new UnavailableException("it has not applied that entry");
        }
        return queries.start(query);
    }

    /** Writes a database that has every acknowledged command, and returns an entry that it includes. */
    TermIndex copyStateTo(Path target) throws IOException {
        requireLease();
        return machine.copyTo(target);
    }

    long applied() {
        return machine.getLastAppliedTermIndex().getIndex();
    }

    LogPosition position() throws UnavailableException {
        long applied = applied();
        RaftConfiguration voters = configuration();
        var position = LogPosition.newBuilder()
                .setVoterId(id.toString())
                .setApplied(applied)
                .setLast(Math.max(applied, division.getRaftLog().getNextIndex() - 1));
        // Without the voters this position still counts in a poll, but the query goes to another.
        if (voters.getLogEntryIndex() <= applied && voters.getPreviousPeers().isEmpty() && !hung()) {
            voters.getCurrentPeers()
                    .forEach(peer -> position.addVoters(VoterId.of(peer.getId()).toString()));
        }
        // Checked last: a log that was closed meanwhile may have looked empty.
        if (!running()) {
            throw UnavailableException.stopped();
        }
        return position.build();
    }

    Outcome submit(ByteString command) throws IOException {
        // Not needed for safety. It keeps a cut-off leader from piling up commands that commit much later.
        requireLease();
        return Futures.await(enqueue(command));
    }

    /** Never blocks. Null if the lease has lapsed. */
    @Nullable
    CompletableFuture<Outcome> submitIfLeased(ByteString command) {
        return leading() ? enqueue(command) : null;
    }

    private CompletableFuture<Outcome> enqueue(ByteString command) {
        Optional<Outcome> rejection = LogEntries.reject(command, parts.logic());
        if (rejection.isEmpty()) {
            return batcher.submit(command);
        }
        parts.failures().commands().increment();
        return CompletableFuture.completedFuture(rejection.get());
    }

    private List<Outcome> append(List<ByteString> commands) throws IOException {
        requireElected();
        RaftClientRequest request = RaftClientRequest.newBuilder()
                .setClientId(client)
                .setServerId(division.getId())
                .setGroupId(group)
                .setCallId(calls.incrementAndGet())
                .setType(RaftClientRequest.writeRequestType())
                .setMessage(LogEntries.encode(
                        commands,
                        parts.logic(),
                        parts.clock().millis(),
                        machine.history().unlogged()))
                .build();
        // Straight to the division: the server would first pass the request to another thread and wait for it.
        var pending = ((RaftClientAsynchronousProtocol) division).submitClientRequestAsync(request);
        if (success(pending).getMessage() instanceof RocksStateMachine.Applied applied) {
            return applied.outcomes();
        }
        throw UnavailableException.stopped();
    }

    /** Catches the new voters up, then changes over by joint consensus. Returns when the change is committed. */
    void changeVoters(Set<VoterId> from, Set<VoterId> to) throws IOException {
        var arguments = SetConfigurationRequest.Arguments.newBuilder()
                .setMode(SetConfigurationRequest.Mode.COMPARE_AND_SET)
                .setServersInCurrentConf(from.stream().map(VoterId::peer).toList())
                .setServersInNewConf(to.stream().map(VoterId::peer).toList())
                .build();
        success(server.setConfigurationAsync(
                new SetConfigurationRequest(client, division.getId(), group, calls.incrementAndGet(), arguments)));
    }

    private RaftClientReply success(CompletableFuture<RaftClientReply> pending) throws IOException {
        while (!Pause.until(pending, Duration.ofMillis(20))) {
            requireElected();
            outbound.wakeAppenders();
        }
        RaftClientReply reply = Futures.await(pending);
        if (!reply.isSuccess()) {
            throw reply.getException();
        }
        return reply;
    }

    /** Has Ratis purge the log behind the latest checkpoint, after taking one if that is wanted. */
    void checkpointIfDue() throws IOException {
        if (division.getInfo().getLifeCycleState().isRunning()
                && machine.wantsSnapshot()
                && !outbound.sendingSnapshot()) {
            long patienceMillis = 60_000;
            var pending = server.snapshotManagementAsync(SnapshotManagementRequest.newCreate(
                    client, division.getId(), group, calls.incrementAndGet(), patienceMillis, 1));
            // Ratis never answers if the checkpoint fails, and the caller must then stop this replica.
            boolean done = false;
            while (!done && running()) {
                done = Pause.until(pending, Duration.ofMillis(100));
            }
        }
    }

    long term() {
        return division.getInfo().getCurrentTerm();
    }

    /** The latest configuration in the log, committed or not. */
    RaftConfiguration configuration() {
        return division.getRaftConf();
    }

    boolean committed(RaftConfiguration configuration) {
        return division.getRaftLog().getLastCommittedIndex() >= configuration.getLogEntryIndex();
    }

    /** Whether, as the leader, it has lately been acknowledged by this voter. */
    boolean inTouchWith(VoterId voter) {
        return voter.equals(id) || lease.promised(voter.peerId(), term());
    }

    /** The leader, if this replica is it or has lately heard from it. */
    Optional<NodeId> leader() {
        RaftPeerId leader = division.getInfo().getLeaderId();
        return leader != null && inUse() ? Optional.of(VoterId.of(leader).node()) : Optional.empty();
    }

    /** Whether it leads or a leader is sending to it. */
    boolean inUse() {
        return running() && (division.getInfo().isLeader() || lease.withholdsVote());
    }

    /** Ratis stops a server by itself when it believes that the server was removed. */
    boolean running() {
        return division.getInfo().isAlive() && !machine.failed();
    }

    Optional<Halt> halt() {
        return machine.halt();
    }

    void haltAsDamaged(DamagedStateException cause) {
        machine.fail(cause);
    }

    /** For a voter that holds an entry, and so waits for this one to try it. */
    FailureReport failures(FailureRequest request) throws IOException {
        if (!request.getVoterId().equals(id.toString())) {
            throw new IOException("it is voter " + id + ", not " + request.getVoterId());
        }
        rest.cutShort();
        return check.report();
    }

    void sendHeartbeats() {
        outbound.sendHeartbeats();
    }

    boolean hung() {
        return watch.stalled().isPresent();
    }

    Optional<String> stall() {
        return watch.stalled().map(StallWatch.Part::describe).or(check::stall);
    }

    @Override
    public void close() {
        abstention.close();
        queries.close();
        batcher.close();
        machine.abandon();
        try {
            RatisShutdown.close(division);
            machine.close();
        } catch (IOException e) {
            LOG.warn("Voter {} did not stop cleanly", id, e);
        }
    }
}
