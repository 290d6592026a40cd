package io.rackweave.metadata.raft;

import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.LeaderReply;
import io.rackweave.metadata.raft.proto.LeaderRequest;
import io.rackweave.metadata.raft.proto.LogPosition;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Supplier;

/**
 * Answers a query while the leader is silent, if no write is under way.
 *
 * <p>Whatever was committed before the query began is in the logs of a majority. So if a majority's logs end at or
 * before what one voter has applied, that voter's state is current. Nothing here depends on a clock. Nor is that
 * state ahead of what the leader would answer next, because followers apply only what the leader has applied.
 */
record VoterPoll(Transport transport, Supplier<List<NodeId>> nodes) {
    private static final Duration ANSWER_PATIENCE = Duration.ofMillis(250);
    private static final Duration QUERY_PATIENCE = Duration.ofMillis(500);

    /** Nothing if no voter can be shown to be current. */
    Optional<LeaderReply> query(LeaderRequest request) throws IOException {
        Optional<LogPosition> current =
                findCurrent(request.toBuilder().setPosition(true).build());
        if (current.isEmpty()) {
            return Optional.empty();
        }
        NodeId node = VoterId.parse(current.get().getVoterId()).node();
        return Methods.answer(ask(
                        node,
                        request.toBuilder()
                                .setAtLeastApplied(current.get().getApplied())
                                .build(),
                        QUERY_PATIENCE))
                .filter(reply -> !reply.hasRefusal());
    }

    private Optional<LogPosition> findCurrent(LeaderRequest request) throws IOException {
        List<CompletableFuture<LeaderReply>> calls = nodes.get().stream()
                .map(node -> ask(node, request, ANSWER_PATIENCE))
                .toList();
        while (true) {
            var unanswered = calls.stream().filter(call -> !call.isDone()).toArray(CompletableFuture<?>[]::new);
            Optional<LogPosition> current = current(calls.stream()
                    .filter(call -> call.state() == Future.State.SUCCESS
                            && call.resultNow().hasPosition())
                    .map(call -> call.resultNow().getPosition())
                    .toList());
            if (current.isPresent() || unanswered.length == 0) {
                return current;
            }
            var _ = Pause.until(CompletableFuture.anyOf(unanswered), ANSWER_PATIENCE);
        }
    }

    static Optional<LogPosition> current(List<LogPosition> positions) {
        return positions.stream()
                .filter(candidate -> {
                    long notAhead = positions.stream()
                            .filter(other -> candidate.getVotersList().contains(other.getVoterId())
                                    && other.getLast() <= candidate.getApplied())
                            .count();
                    return 2 * notAhead > candidate.getVotersCount();
                })
                .findFirst();
    }

    private CompletableFuture<LeaderReply> ask(NodeId node, LeaderRequest request, Duration timeout) {
        return transport
                .call(node, Methods.LEADER, Purpose.METADATA, Parcel.of(request), timeout)
                .thenApply(Methods::message);
    }
}
