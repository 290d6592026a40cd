package io.rackweave.metadata.raft;

import io.rackweave.metadata.raft.proto.ClusterRecord;
import io.rackweave.metadata.raft.proto.EnlistRequest;
import io.rackweave.metadata.raft.proto.IdentityRecord;
import io.rackweave.metadata.raft.proto.ProbeReply;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.server.RaftConfiguration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** This node's own part in the cluster: its identity, and its replica while it has a seat. */
final class Member implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Member.class);

    private final Replica.Parts parts;
    private final RaftDirectory directory;
    private final CompletableFuture<UUID> clusterId = new CompletableFuture<>();
    private volatile @Nullable Replica replica;
    private long enlistments;
    private volatile boolean closed;
    private volatile @Nullable Halt halt;

    Member(Replica.Parts parts, RaftDirectory directory) {
        this.parts = parts;
        this.directory = directory;
        announceCluster();
    }

    private void announceCluster() {
        if (directory.identity().hasCluster()) {
            clusterId.complete(UUID.fromString(cluster().getId()));
        }
    }

    /** Completes once the id is on this node's disk. */
    CompletableFuture<UUID> clusterId() {
        return clusterId;
    }

    ClusterRecord cluster() {
        return directory.identity().getCluster();
    }

    Optional<Replica> replica() {
        return Optional.ofNullable(replica);
    }

    Replica requireReplica() throws UnavailableException {
        return replica().filter(Replica::running).orElseThrow(() -> new UnavailableException("it runs no Raft server"));
    }

    ProbeReply describe() {
        IdentityRecord identity = directory.identity();
        var reply = ProbeReply.newBuilder().setVoterId(identity.getVoterId()).setHalted(halted());
        if (identity.hasCluster()) {
            reply.setCluster(identity.getCluster());
        }
        replica().filter(Replica::running).ifPresent(running -> {
            RaftConfiguration voters = running.configuration();
            reply.setServing(true).setLeading(running.leading()).setTerm(running.term());
            reply.setVotersIndex(voters.getLogEntryIndex()).setHung(running.hung());
            running.leader().ifPresent(leader -> reply.setFollows(leader.value()));
            voters.getCurrentPeers()
                    .forEach(peer -> reply.addVoters(peer.getId().toString()));
        });
        return reply.build();
    }

    synchronized void adopt(ClusterRecord cluster) throws IOException {
        requireNotHalted();
        directory.adopt(cluster);
        announceCluster();
    }

    synchronized void enlist(EnlistRequest request) throws IOException {
        adopt(request.getCluster());
        if (request.getVoterId().equals(directory.identity().getVoterId())) {
            enlistments++;
            serve();
        } else if (!request.getVoterId().isEmpty()) {
            throw new IOException("it is voter " + directory.voterId() + ", not " + request.getVoterId());
        }
    }

    /** Starts the replica if this node has, or may have, a seat. */
    synchronized void resume() throws IOException {
        if (!halted() && (directory.identity().getHasLog() || foundingVoter())) {
            serve();
        }
    }

    private boolean foundingVoter() {
        return cluster().getFoundingVotersList().contains(directory.identity().getVoterId());
    }

    private void serve() throws IOException {
        Replica current = replica;
        if (current != null && !current.running()) {
            halt = current.halt().orElse(null);
            stop();
        }
        requireNotHalted();
        if (replica == null) {
            List<String> initial = foundingVoter() ? cluster().getFoundingVotersList() : List.of();
            Replica started;
            try {
                started = new Replica(
                        parts, directory, initial.stream().map(VoterId::parse).toList());
            } catch (IOException e) {
                halt = new Halt(e, false);
                throw e;
            }
            replica = started;
            if (VoterId.of(started.configuration().getAllPeers()).equals(Set.of(started.id()))) {
                started.campaign();
            }
        }
    }

    private boolean halted() {
        return closed || halt != null;
    }

    Optional<Halt> halt() {
        return Optional.ofNullable(halt).or(() -> replica().flatMap(Replica::halt));
    }

    /** Lets the next {@link #resume} start a new replica. */
    synchronized void retry() {
        if (halt().isPresent()) {
            stop();
            halt = null;
        }
    }

    boolean hasLog() {
        return directory.identity().getHasLog();
    }

    private void requireNotHalted() throws IOException {
        if (halted()) {
            throw new IOException(
                    "the metadata replica of node " + directory.voterId().node() + " has halted");
        }
    }

    synchronized long enlistments() {
        return enlistments;
    }

    /** Gives up the seat, unless a leader has offered one since the caller read {@link #enlistments()}. */
    synchronized void retire(long enlistmentsBefore) throws IOException {
        if (enlistments == enlistmentsBefore && !halted()) {
            LOG.info(
                    "Node {} no longer votes, and drops its Raft log",
                    directory.voterId().node());
            stop();
            directory.renew();
        }
    }

    private void stop() {
        Replica stopping = replica;
        replica = null;
        if (stopping != null) {
            stopping.close();
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        clusterId.completeExceptionally(new UnavailableException("the node is shutting down"));
        stop();
    }
}
