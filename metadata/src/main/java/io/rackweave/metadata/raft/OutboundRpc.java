package io.rackweave.metadata.raft;

import com.google.protobuf.Empty;
import io.rackweave.config.NodeId;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionReplyProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionRequestProto;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.rpc.RpcType;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerRpc;
import org.apache.ratis.server.ServerFactory;
import org.apache.ratis.server.leader.FollowerInfo;
import org.apache.ratis.server.leader.LeaderState;
import org.apache.ratis.server.leader.LogAppender;
import org.apache.ratis.server.raftlog.RaftLog;

/** Sends Ratis's requests over the Raft transport, and counts the acknowledgements toward the lease. */
final class OutboundRpc implements RaftServerRpc, ServerFactory {
    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    /** The last chunk's reply waits until the whole snapshot is synced and open. */
    private static final Duration SNAPSHOT_TIMEOUT = Duration.ofSeconds(60);

    /** How long after a chunk its checkpoint, and the log that follows it, are still needed. */
    private static final Duration SNAPSHOT_GRACE = Duration.ofSeconds(5);

    private static final Duration NEW_TERM_MUTE = Duration.ofSeconds(1);

    private final Transport transport;
    private final LeaderLease lease;
    private final RocksStateMachine machine;
    private final Map<RaftPeerId, LogAppender> appenders = new ConcurrentHashMap<>();
    private volatile long snapshotNeededUntilNanos;
    private volatile BooleanSupplier abstaining = () -> false;
    private volatile LongSupplier heldIndex = () -> RaftLog.INVALID_LOG_INDEX;
    private long newTermMutedUntilNanos;

    OutboundRpc(Transport transport, LeaderLease lease, RocksStateMachine machine) {
        this.transport = transport;
        this.lease = lease;
        this.machine = machine;
        snapshotNeededUntilNanos = lease.now();
        newTermMutedUntilNanos = lease.now();
    }

    /** Both need the Ratis server, which needs this first. */
    void obey(Abstention abstention, EntryCheck check) {
        abstaining = abstention::isAbstaining;
        heldIndex = check::heldIndex;
    }

    private boolean isSilent() {
        return abstaining.getAsBoolean() || machine.failed();
    }

    private void requireFitToLead() throws IOException {
        if (isSilent()) {
            throw new IOException("this voter cannot do a leader's work, and waits for another to take over");
        }
    }

    /**
     * Followers apply only what the leader has applied, except for an entry that it holds, since it needs to know what
     * they make of it. The leader answers no query meanwhile, so it cannot be seen to lag behind them.
     */
    private long commitIndex(AppendEntriesRequestProto request) {
        long matched = request.getEntriesCount() > 0
                ? request.getEntries(request.getEntriesCount() - 1).getIndex()
                : request.hasPreviousLog() ? request.getPreviousLog().getIndex() : RaftLog.INVALID_LOG_INDEX;
        return Math.max(request.getLeaderCommit(), Math.min(heldIndex.getAsLong(), matched));
    }

    @Override
    public AppendEntriesReplyProto appendEntries(AppendEntriesRequestProto request) throws IOException {
        requireFitToLead();
        // Every voter's commit index, in every request, would outweigh a small entry. Only Ratis's watches use them.
        byte[] body = request.toBuilder()
                .clearCommitInfos()
                .setLeaderCommit(commitIndex(request))
                .build()
                .toByteArray();
        long sentNanos = lease.now();
        var reply = AppendEntriesReplyProto.parseFrom(call(request.getServerRequest(), Methods.APPEND, body, TIMEOUT));
        if (reply.getResult() != AppendEntriesReplyProto.AppendResult.NOT_LEADER) {
            lease.acknowledged(
                    RaftPeerId.valueOf(request.getServerRequest().getReplyId()), request.getLeaderTerm(), sentNanos);
        } else if (!firstToBringNewTerm()) {
            throw new IOException(
                    "voter " + request.getServerRequest().getReplyId().toStringUtf8() + " has a newer term");
        }
        return reply;
    }

    /**
     * Ratis steps down holding the lock that an appender needs to report a newer term, and waits five seconds for that
     * appender to stop. So when several voters bring the news at once, only one is heard.
     */
    private synchronized boolean firstToBringNewTerm() {
        long now = lease.now();
        if (now - newTermMutedUntilNanos < 0) {
            return false;
        }
        newTermMutedUntilNanos = now + NEW_TERM_MUTE.toNanos();
        return true;
    }

    @Override
    public RequestVoteReplyProto requestVote(RequestVoteRequestProto request) throws IOException {
        if (lease.withholdsVote() || isSilent()) {
            // A candidate votes for itself, which the promise forbids like any other vote.
            return InboundRpc.refusal(request, request.getCandidateTerm());
        }
        if (!request.getPreVote()) {
            machine.syncVote();
        }
        return RequestVoteReplyProto.parseFrom(
                call(request.getServerRequest(), Methods.VOTE, request.toByteArray(), TIMEOUT));
    }

    @Override
    public InstallSnapshotReplyProto installSnapshot(InstallSnapshotRequestProto request) throws IOException {
        byte[] body;
        try {
            requireFitToLead();
            body = call(request.getServerRequest(), Methods.SNAPSHOT, request.toByteArray(), SNAPSHOT_TIMEOUT);
        } catch (InterruptedIOException e) {
            throw e;
        } catch (IOException e) {
            // Ratis retries a snapshot without any pause, and would spin for as long as the voter is down.
            Pause.sleep(Duration.ofMillis(300));
            throw e;
        }
        snapshotNeededUntilNanos = lease.now() + SNAPSHOT_GRACE.toNanos();
        return InstallSnapshotReplyProto.parseFrom(body);
    }

    @Override
    public StartLeaderElectionReplyProto startLeaderElection(StartLeaderElectionRequestProto request)
            throws IOException {
        throw new IOException("leadership is never handed over, because the lease forbids an early election");
    }

    private byte[] call(RaftRpcRequestProto header, Method<Empty, Empty> method, byte[] body, Duration timeout)
            throws IOException {
        NodeId node = VoterId.parse(header.getReplyId().toStringUtf8()).node();
        try (var reply = Futures.await(transport.call(node, method, Purpose.METADATA, Methods.parcel(body), timeout))) {
            return Methods.payload(reply);
        }
    }

    boolean sendingSnapshot() {
        return lease.now() - snapshotNeededUntilNanos < 0;
    }

    void sendHeartbeats() {
        appenders.values().forEach(LogAppender::triggerHeartbeat);
    }

    /** An appender that is about to sleep misses Ratis's signal, and would hold an entry until its next heartbeat. */
    void wakeAppenders() {
        appenders.values().forEach(LogAppender::notifyLogAppender);
    }

    @Override
    public LogAppender newLogAppender(RaftServer.Division server, LeaderState state, FollowerInfo follower) {
        LogAppender appender = LogAppender.newLogAppenderDefault(server, state, follower);
        appenders.put(follower.getId(), appender);
        return appender;
    }

    @Override
    public void notifyNotLeader(RaftGroupId group) {
        appenders.clear();
    }

    @Override
    public RaftServerRpc newRaftServerRpc(RaftServer server) {
        return this;
    }

    @Override
    public RpcType getRpcType() {
        return new TransportRpcType();
    }

    @Override
    public InetSocketAddress getInetSocketAddress() {
        return InetSocketAddress.createUnresolved(transport.self().value(), 0);
    }

    // The transport owns addresses and connections, so the rest has nothing to do.

    @Override
    public void start() {}

    @Override
    public void addRaftPeers(Collection<RaftPeer> peers) {}

    @Override
    public void handleException(RaftPeerId peer, Exception failure, boolean reconnect) {}

    @Override
    public void close() {}
}
