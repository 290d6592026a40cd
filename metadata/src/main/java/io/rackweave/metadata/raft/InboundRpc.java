package io.rackweave.metadata.raft;

import io.rackweave.transport.Caller;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotResult;
import org.apache.ratis.proto.RaftProtos.RaftRpcReplyProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.util.ProtoUtils;
import org.apache.ratis.util.function.CheckedSupplier;

/** Hands other voters' requests to Ratis, after checking whom they are for and keeping the lease's promise. */
final class InboundRpc {
    private final RaftServer.Division division;
    private final RocksStateMachine machine;
    private final LeaderLease lease;
    private final StallWatch watch;

    /** One request at a time, so that no append slips between the check of the promise and the vote. */
    private final ReentrantLock turn = new ReentrantLock();

    InboundRpc(RaftServer.Division division, RocksStateMachine machine, LeaderLease lease, StallWatch watch) {
        this.watch = watch;
        this.division = division;
        this.machine = machine;
        this.lease = lease;
    }

    byte[] append(Caller caller, byte[] body) throws IOException {
        var request = AppendEntriesRequestProto.parseFrom(body);
        return watchedInTurn(caller, request.getServerRequest(), () -> {
            if (request.getLeaderTerm() >= term()) {
                lease.heardFromLeader();
            }
            // The header only repeats the request's.
            return division.getRaftServer().appendEntries(request).toBuilder()
                    .clearServerReply()
                    .build()
                    .toByteArray();
        });
    }

    byte[] vote(Caller caller, byte[] body) throws IOException {
        var request = RequestVoteRequestProto.parseFrom(body);
        return watchedInTurn(caller, request.getServerRequest(), () -> {
            if (lease.withholdsVote()) {
                return refusal(request, term()).toByteArray();
            }
            RequestVoteReplyProto reply = division.getRaftServer().requestVote(request);
            if (!request.getPreVote()) {
                machine.syncVote();
            }
            return reply.toByteArray();
        });
    }

    byte[] snapshot(Caller caller, byte[] body) throws IOException {
        var request = InstallSnapshotRequestProto.parseFrom(body);
        var chunk = request.getSnapshotChunk();
        return inTurn(caller, request.getServerRequest(), () -> {
            if (request.getLeaderTerm() >= term()) {
                lease.heardFromLeader();
            }
            InstallSnapshotReplyProto reply;
            try {
                reply = division.getRaftServer().installSnapshot(request);
            } catch (IOException e) {
                if (machine.getLifeCycleState().isPausingOrPaused()) {
                    // The checkpoint directory is half replaced, which only a restart mends.
                    machine.fail(e);
                }
                throw e;
            }
            if (reply.getResult() == InstallSnapshotResult.SUCCESS && chunk.getRequestIndex() == 0) {
                machine.getStateMachineStorage().dropIncomingExcept(chunk.getRequestId());
            }
            machine.awaitInstalled();
            return reply.toByteArray();
        });
    }

    /** For the requests that write little, so that a long wait in one means a hung disk. */
    private byte[] watchedInTurn(Caller caller, RaftRpcRequestProto header, CheckedSupplier<byte[], IOException> work)
            throws IOException {
        try (var _ = watch.watchThisThread(StallWatch.Part.LOG)) {
            return inTurn(caller, header, work);
        }
    }

    private byte[] inTurn(Caller caller, RaftRpcRequestProto header, CheckedSupplier<byte[], IOException> work)
            throws IOException {
        requireAddressedHere(caller, header);
        if (watch.stalled().equals(Optional.of(StallWatch.Part.LOG))) {
            throw new IOException(StallWatch.Part.LOG.describe());
        }
        try {
            if (!turn.tryLock(2, TimeUnit.SECONDS)) {
                throw new IOException("voter " + division.getId() + " is busy with an earlier request");
            }
        } catch (InterruptedException e) {
            throw Pause.interrupted();
        }
        try {
            long before = term();
            byte[] reply = work.get();
            if (term() != before) {
                machine.syncVote();
            }
            return reply;
        } finally {
            turn.unlock();
        }
    }

    /** Ratis answers whatever reaches it, so a wiped node would otherwise speak for the voter that it once was. */
    private void requireAddressedHere(Caller caller, RaftRpcRequestProto header) throws IOException {
        RaftGroupId own = division.getMemberId().getGroupId();
        if (!header.getRaftGroupId().getId().equals(own.toByteString())) {
            throw new IOException("it belongs to cluster %s, and node %s to cluster %s"
                    .formatted(
                            own.getUuid(),
                            caller.node(),
                            ProtoUtils.toRaftGroupId(header.getRaftGroupId()).getUuid()));
        }
        if (!header.getReplyId().equals(division.getId().toByteString())) {
            throw new IOException("it is voter " + division.getId() + ", not "
                    + header.getReplyId().toStringUtf8());
        }
        if (!division.getInfo().isAlive()) {
            throw UnavailableException.stopped();
        }
    }

    private long term() {
        return division.getInfo().getCurrentTerm();
    }

    static RequestVoteReplyProto refusal(RequestVoteRequestProto request, long term) {
        RaftRpcRequestProto header = request.getServerRequest();
        return RequestVoteReplyProto.newBuilder()
                .setServerReply(RaftRpcReplyProto.newBuilder()
                        .setRequestorId(header.getRequestorId())
                        .setReplyId(header.getReplyId())
                        .setRaftGroupId(header.getRaftGroupId())
                        .setSuccess(false))
                .setTerm(term)
                .build();
    }
}
