package io.rackweave.metadata.raft;

import com.google.protobuf.Empty;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.LeaderReply;
import io.rackweave.metadata.raft.proto.LeaderRequest;
import io.rackweave.transport.Caller;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Answers other nodes' calls. */
record RaftService(
        Member member, Reconciler reconciler, DiskThreads disk, QueryCheck queryCheck, FailureCounts failures) {
    void serve(Transport peers, Transport raft) {
        peers.serve(Methods.PROBE, (_, _) -> Parcel.of(member.describe()));
        peers.serve(
                Methods.ENLIST,
                (_, request) -> disk.call(() -> {
                    member.enlist(request.message());
                    return Parcel.of(Empty.getDefaultInstance());
                }));
        peers.serve(
                Methods.LEADER,
                (_, request) -> answerAtOnce(request.message()),
                (caller, request) -> Parcel.of(
                        request.message().getPassTo().isEmpty()
                                ? answer(caller, request.message())
                                : passOn(peers, request.message())));
        raft.serve(
                Methods.APPEND,
                (caller, request) -> Methods.parcel(inbound().append(caller, Methods.payload(request))));
        raft.serve(Methods.VOTE, (caller, request) -> Methods.parcel(inbound().vote(caller, Methods.payload(request))));
        raft.serve(
                Methods.SNAPSHOT,
                (caller, request) -> Methods.parcel(inbound().snapshot(caller, Methods.payload(request))));
        raft.serve(
                Methods.FAILURES,
                (_, request) -> Parcel.of(member.requireReplica().failures(request.message())));
    }

    private static LeaderReply passOn(Transport peers, LeaderRequest request) throws IOException {
        return peers.ask(
                new NodeId(request.getPassTo()),
                Methods.LEADER,
                Purpose.METADATA,
                request.toBuilder().clearPassTo().build(),
                LeaderClient.PATIENCE);
    }

    /** Null unless it is a command or a query for this node, and the node holds the lease. */
    private @Nullable CompletableFuture<LeaderReply> answerAtOnce(LeaderRequest request) {
        Replica replica = member.replica().orElse(null);
        if (!request.getPassTo().isEmpty() || replica == null || !isOurs(request)) {
            return null;
        }
        if (request.hasQuery() && !request.hasAtLeastApplied()) {
            CompletableFuture<Outcome> found = replica.queryIfLeased(request.getQuery());
            return found == null ? null : replyWhenDone(checked(found, replica, request));
        }
        CompletableFuture<Outcome> outcome = request.hasCommand() ? replica.submitIfLeased(request.getCommand()) : null;
        return outcome == null ? null : replyWhenDone(outcome);
    }

    private static CompletableFuture<LeaderReply> replyWhenDone(CompletableFuture<Outcome> outcome) {
        return outcome.handle((result, failure) -> failure == null
                ? reply(result)
                : refusal(
                        failure instanceof CompletionException
                                ? Objects.requireNonNullElse(failure.getCause(), failure)
                                : failure));
    }

    /** Lets a query's failure stand only if it is not this replica's own. */
    private CompletableFuture<Outcome> checked(
            CompletableFuture<Outcome> query, Replica replica, LeaderRequest request) {
        return query.thenCompose(outcome -> {
            if (!(outcome instanceof Outcome.Threw threw) || request.getCrossCheck()) {
                return CompletableFuture.completedFuture(outcome);
            }
            var checked = new CompletableFuture<Outcome>();
            Thread.ofVirtual().name("query-check").start(() -> {
                try {
                    if (threw.metDamage()) {
                        queryCheck.haltIfDamaged(replica, request);
                    }
                    failures.queries().increment();
                    checked.complete(outcome);
                } catch (IOException | RuntimeException e) {
                    checked.completeExceptionally(e);
                }
            });
            return checked;
        });
    }

    private boolean isOurs(LeaderRequest request) {
        CompletableFuture<UUID> cluster = member.clusterId();
        return cluster.state() == Future.State.SUCCESS
                && request.getClusterId().equals(Methods.bytes(cluster.resultNow()));
    }

    private static LeaderReply refusal(Throwable cause) {
        return LeaderReply.newBuilder()
                .setRefusal(String.valueOf(cause.getMessage()))
                .setOverloaded(cause instanceof UnavailableException unavailable && unavailable.isOverload())
                .build();
    }

    private InboundRpc inbound() throws UnavailableException {
        return member.requireReplica().inbound();
    }

    private LeaderReply answer(Caller caller, LeaderRequest request) throws IOException {
        try {
            Replica replica = member.requireReplica();
            if (!isOurs(request)) {
                throw new UnavailableException("it belongs to cluster "
                        + member.cluster().getId() + ", and node " + caller.node() + " to another");
            }
            return switch (request.getKindCase()) {
                case COMMAND -> reply(replica.submit(request.getCommand()));
                case QUERY -> {
                    CompletableFuture<Outcome> query = request.hasAtLeastApplied()
                            ? replica.query(request.getQuery(), request.getAtLeastApplied())
                            : replica.query(request.getQuery());
                    yield reply(Futures.await(checked(query, replica, request)));
                }
                case POSITION ->
                    LeaderReply.newBuilder().setPosition(replica.position()).build();
                case VOTERS ->
                    LeaderReply.newBuilder().setVoters(reconciler.list(replica)).build();
                case KIND_NOT_SET -> throw new UnavailableException("it does not know this kind of request");
            };
        } catch (UnavailableException e) {
            return refusal(e);
        }
    }

    private static LeaderReply reply(Outcome outcome) {
        return switch (outcome) {
            case Outcome.Returned(var result) ->
                LeaderReply.newBuilder().setResult(result).build();
            case Outcome.Threw threw ->
                LeaderReply.newBuilder().setLogicError(threw.error()).build();
        };
    }
}
