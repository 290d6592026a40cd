package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import io.rackweave.metadata.raft.proto.LeaderReply;
import io.rackweave.metadata.raft.proto.LeaderRequest;
import io.rackweave.metadata.raft.proto.VoterList;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;

/** Sends each request to the leader, through elections. */
final class LeaderClient implements ReplicatedState {
    static final Duration PATIENCE = Duration.ofSeconds(8);

    /** How long the probes must show a lost majority: what they showed before this request may be out of date. */
    private static final Duration HOPELESS_FOR = Duration.ofSeconds(1);

    /** How long a leader may be silent before the search for another begins. */
    private static final Duration SUSPICION = Duration.ofMillis(250);

    private static final Duration POLL = Duration.ofMillis(20);

    private final Transport transport;
    private final LeaderFinder finder;
    private final CompletableFuture<UUID> clusterId;
    private final LongSupplier nanoTime;
    private final VoterPoll poll;
    private volatile boolean closed;
    /** Set from when a leader lets a request wait until one answers again. */
    private volatile boolean leaderIsSilent;
    /** When a leader last answered any request of this node's. */
    private volatile long answeredNanos;

    LeaderClient(
            Transport transport,
            LeaderFinder finder,
            VoterPoll poll,
            CompletableFuture<UUID> clusterId,
            LongSupplier nanoTime) {
        this.poll = poll;
        this.transport = transport;
        this.finder = finder;
        this.clusterId = clusterId;
        this.nanoTime = nanoTime;
        answeredNanos = nanoTime.getAsLong() - SUSPICION.toNanos();
    }

    @Override
    public ByteString submit(ByteString command) throws UnavailableException {
        if (command.size() > RatisOptions.MAX_COMMAND_BYTES) {
            throw new IllegalArgumentException("a command of %d bytes exceeds the limit of %d"
                    .formatted(command.size(), RatisOptions.MAX_COMMAND_BYTES));
        }
        return send(LeaderRequest.newBuilder().setCommand(command)).getResult();
    }

    @Override
    public ByteString query(ByteString query) throws UnavailableException {
        return send(LeaderRequest.newBuilder().setQuery(query)).getResult();
    }

    VoterList voters() throws UnavailableException {
        return send(LeaderRequest.newBuilder().setVoters(true)).getVoters();
    }

    void close() {
        closed = true;
    }

    private LeaderReply send(LeaderRequest.Builder request) throws UnavailableException {
        LeaderReply reply;
        try {
            long deadline = nanoTime.getAsLong() + PATIENCE.toNanos();
            if (!Pause.until(clusterId, PATIENCE)) {
                throw new UnavailableException("node " + transport.self() + " has not joined a cluster yet");
            }
            UUID cluster = Futures.await(clusterId);
            reply = new Delivery(
                            cluster,
                            request.setClusterId(Methods.bytes(cluster)).build(),
                            deadline)
                    .run();
        } catch (UnavailableException e) {
            throw e;
        } catch (IOException e) {
            throw new UnavailableException(e.toString());
        }
        if (reply.hasLogicError()) {
            throw new LogicException(reply.getLogicError());
        }
        return reply;
    }

    /** The attempts to deliver one request. */
    private final class Delivery {
        private final UUID cluster;
        private final LeaderRequest request;
        private final long deadline;
        private long hopefulNanos = nanoTime.getAsLong();
        private boolean polled;
        /** Whether an attempt has ended in a way that does not rule out that the command was logged. */
        private boolean mayBeLogged;

        private String lastFailure = "no leader was elected";

        Delivery(UUID cluster, LeaderRequest request, long deadline) {
            this.cluster = cluster;
            this.request = request;
            this.deadline = deadline;
        }

        LeaderReply run() throws IOException {
            while (true) {
                LeaderFinder.Found leader = finder.leader();
                if (leader != null) {
                    try {
                        LeaderReply reply = call(leader);
                        if (!reply.hasRefusal()) {
                            return reply;
                        }
                        lastFailure = "node " + leader.node() + ": " + reply.getRefusal();
                        if (reply.getOverloaded()) {
                            giveUpOrPause();
                            continue;
                        }
                    } catch (PeerException e) {
                        lastFailure = String.valueOf(e.getMessage());
                    }
                    mayBeLogged = true;
                    finder.forget(leader);
                }
                searchOrGiveUp();
                if (finder.leader() == null) {
                    Optional<LeaderReply> answer = leaderIsSilent ? pollVoters() : Optional.empty();
                    if (answer.isPresent()) {
                        return answer.get();
                    }
                    Pause.sleep(POLL);
                }
            }
        }

        /**
         * An overloaded leader is still the leader, so nobody searches for another. Only a command whose earlier attempt
         * may have been logged is sent again, because its caller must not be told that it had no effect.
         */
        private void giveUpOrPause() throws IOException {
            if (!mayBeLogged) {
                throw UnavailableException.overloaded("the catalog is overloaded; " + lastFailure);
            }
            requireTimeLeft();
            Pause.sleep(SUSPICION);
        }

        private LeaderReply call(LeaderFinder.Found leader) throws IOException {
            LeaderRequest addressed = request;
            if (!leader.isDirect()) {
                addressed = request.toBuilder().setPassTo(leader.node().value()).build();
                finder.retry(cluster, leader.node());
            }
            var call = transport.call(leader.via(), Methods.LEADER, Purpose.METADATA, Parcel.of(addressed), PATIENCE);
            try {
                for (Duration wait = leaderIsSilent ? SUSPICION.dividedBy(4) : SUSPICION;
                        !Pause.until(call, wait);
                        wait = POLL.multipliedBy(5)) {
                    searchOrGiveUp();
                    // A leader that answers other requests is only busy, and a poll would add a call to every node.
                    if (nanoTime.getAsLong() - answeredNanos >= SUSPICION.toNanos()) {
                        leaderIsSilent = true;
                        Optional<LeaderReply> answer = pollVoters();
                        if (answer.isPresent()) {
                            return answer.get();
                        }
                    }
                    LeaderFinder.Found latest = finder.leader();
                    if (latest != null && latest.term() >= leader.term() && !latest.equals(leader)) {
                        return LeaderReply.newBuilder()
                                .setRefusal("it was replaced, or is reached another way")
                                .build();
                    }
                    lastFailure = "node " + leader.node() + " did not answer";
                }
                LeaderReply reply = Methods.message(Futures.await(call));
                if (!reply.hasRefusal() || reply.getOverloaded()) {
                    leaderIsSilent = false;
                    answeredNanos = nanoTime.getAsLong();
                }
                return reply;
            } finally {
                call.cancel(false);
            }
        }

        /**
         * At most once for each request: a poll fails only while a write waits for the next leader, and a slow leader
         * is busy enough.
         */
        private Optional<LeaderReply> pollVoters() throws IOException {
            if (!request.hasQuery() || polled) {
                return Optional.empty();
            }
            polled = true;
            return poll.query(request);
        }

        private void searchOrGiveUp() throws UnavailableException {
            finder.search(cluster);
            long now = nanoTime.getAsLong();
            Optional<String> hopeless = finder.hopeless();
            if (hopeless.isEmpty()) {
                hopefulNanos = now;
            } else if (now - hopefulNanos >= HOPELESS_FOR.toNanos()) {
                throw new UnavailableException(hopeless.get());
            }
            requireTimeLeft();
        }

        private void requireTimeLeft() throws UnavailableException {
            if (closed) {
                throw new UnavailableException("the node is shutting down");
            }
            if (nanoTime.getAsLong() - deadline >= 0) {
                throw new UnavailableException(
                        "no metadata leader answered in " + PATIENCE.toSeconds() + " s: " + lastFailure);
            }
        }
    }
}
