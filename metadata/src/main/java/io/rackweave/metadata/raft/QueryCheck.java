package io.rackweave.metadata.raft;

import io.rackweave.metadata.raft.proto.LeaderReply;
import io.rackweave.metadata.raft.proto.LeaderRequest;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;

/**
 * Decides whether a query that met a corrupt record or a missing row has found this replica damaged. If it were a bug,
 * halting at once would let the client's retries halt one leader after another. So the others run the query too.
 */
final class QueryCheck {
    private static final Duration TIMEOUT = Duration.ofSeconds(2);
    private static final Duration PAUSE = Duration.ofMillis(20);

    private final Transport peers;
    private final LongSupplier nanoTime;

    /** One check at a time, so that a popular query does not flood the voters. */
    private final ReentrantLock turn = new ReentrantLock();

    QueryCheck(Transport peers, LongSupplier nanoTime) {
        this.peers = peers;
        this.nanoTime = nanoTime;
    }

    /** Returns if the failure stands, and throws if the replica has halted, so that the caller asks another. */
    void haltIfDamaged(Replica replica, LeaderRequest request) throws IOException {
        long deadline = nanoTime.getAsLong() + TIMEOUT.toNanos();
        try {
            if (turn.tryLock(TIMEOUT.toNanos(), TimeUnit.NANOSECONDS)) {
                try {
                    check(replica, request, deadline);
                } finally {
                    turn.unlock();
                }
            }
        } catch (InterruptedException e) {
            throw Pause.interrupted();
        }
        if (!replica.running()) {
            throw UnavailableException.stopped();
        }
    }

    private void check(Replica replica, LeaderRequest request, long deadline) throws IOException {
        Optional<VoterId> witness = findWitness(replica, request, deadline);
        LeaderRequest where = request.toBuilder().setPosition(true).build();
        Optional<LeaderReply> position =
                witness.flatMap(voter -> Methods.answer(ask(voter, where))).filter(LeaderReply::hasPosition);
        if (position.isEmpty()) {
            return;
        }
        // The witness may have answered from a later state, in which the query would succeed here too.
        long applied = position.get().getPosition().getApplied();
        while (replica.applied() < applied) {
            if (nanoTime.getAsLong() - deadline > 0) {
                return;
            }
            Pause.sleep(PAUSE);
        }
        if (Futures.await(replica.query(request.getQuery(), applied)) instanceof Outcome.Threw again
                && again.metDamage()) {
            replica.haltAsDamaged(new DamagedStateException(
                    "a query failed here (" + again.error() + "), and not on node "
                            + witness.orElseThrow().node(),
                    null));
        }
    }

    /** A voter that can answer the query from a state at least as new as this one, unless a majority fails at it. */
    private Optional<VoterId> findWitness(Replica replica, LeaderRequest request, long deadline) throws IOException {
        List<Set<VoterId>> configurations = VoterId.configurations(replica.configuration());
        LeaderRequest same = request.toBuilder()
                .setAtLeastApplied(replica.applied())
                .setCrossCheck(true)
                .build();
        var behind = new HashSet<>(VoterId.othersIn(configurations, replica.id()));
        var failing = new HashSet<>(Set.of(replica.id()));
        VoterId witness = null;
        replica.sendHeartbeats();
        while (!behind.isEmpty() && replica.running() && nanoTime.getAsLong() - deadline < 0) {
            var calls = new HashMap<VoterId, CompletableFuture<LeaderReply>>();
            behind.forEach(voter -> calls.put(voter, ask(voter, same)));
            behind.clear();
            for (var answer : Methods.answers(calls).entrySet()) {
                switch (answer.getValue().getKindCase()) {
                    case RESULT -> witness = answer.getKey();
                    case LOGIC_ERROR -> failing.add(answer.getKey());
                    default -> behind.add(answer.getKey());
                }
            }
            if (configurations.stream().allMatch(voters -> FailureVerdict.isMajority(failing, voters))) {
                return Optional.empty();
            }
            if (!behind.isEmpty()) {
                Pause.sleep(PAUSE);
            }
        }
        return Optional.ofNullable(witness);
    }

    private CompletableFuture<LeaderReply> ask(VoterId voter, LeaderRequest request) {
        return peers.call(voter.node(), Methods.LEADER, Purpose.METADATA, Parcel.of(request), TIMEOUT.dividedBy(2))
                .thenApply(Methods::message);
    }
}
