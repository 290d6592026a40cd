package io.rackweave.metadata.raft;

import com.google.protobuf.ByteString;
import com.google.protobuf.Empty;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.rackweave.config.NodeId;
import io.rackweave.metadata.raft.proto.EnlistRequest;
import io.rackweave.metadata.raft.proto.FailureReport;
import io.rackweave.metadata.raft.proto.FailureRequest;
import io.rackweave.metadata.raft.proto.LeaderReply;
import io.rackweave.metadata.raft.proto.LeaderRequest;
import io.rackweave.metadata.raft.proto.ProbeReply;
import io.rackweave.metadata.raft.proto.ProbeRequest;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** The calls between nodes. */
final class Methods {
    // On the peer transport.
    static final Method<ProbeRequest, ProbeReply> PROBE =
            new Method<>("raft.probe", ProbeRequest.parser(), ProbeReply.parser());
    static final Method<EnlistRequest, Empty> ENLIST =
            new Method<>("raft.enlist", EnlistRequest.parser(), Empty.parser());
    static final Method<LeaderRequest, LeaderReply> LEADER =
            new Method<>("raft.leader", LeaderRequest.parser(), LeaderReply.parser());

    // On the Raft transport. Ratis's messages are of its own shaded Protocol Buffers, so they travel as the payload.
    static final Method<Empty, Empty> APPEND = new Method<>("raft.append", Empty.parser(), Empty.parser());
    static final Method<Empty, Empty> VOTE = new Method<>("raft.vote", Empty.parser(), Empty.parser());
    static final Method<Empty, Empty> SNAPSHOT = new Method<>("raft.snapshot", Empty.parser(), Empty.parser());

    // Also on the Raft transport, since a voter applies nothing while it waits for the answer.
    static final Method<FailureRequest, FailureReport> FAILURES =
            new Method<>("raft.failures", FailureRequest.parser(), FailureReport.parser());

    private Methods() {}

    static Parcel<Empty> parcel(byte[] payload) {
        return new Parcel<>(Empty.getDefaultInstance(), Unpooled.wrappedBuffer(payload));
    }

    static byte[] payload(Parcel<Empty> parcel) {
        return ByteBufUtil.getBytes(parcel.payload());
    }

    static ByteString bytes(UUID clusterId) {
        return ByteString.copyFrom(ByteBuffer.allocate(16)
                .putLong(clusterId.getMostSignificantBits())
                .putLong(clusterId.getLeastSignificantBits())
                .array());
    }

    static CompletableFuture<ProbeReply> probe(Transport transport, NodeId node, Duration timeout) {
        return transport
                .call(node, PROBE, Purpose.METADATA, Parcel.of(ProbeRequest.getDefaultInstance()), timeout)
                .thenApply(Methods::message);
    }

    /** Asks all nodes at once, and returns the answers that came. */
    static Map<NodeId, ProbeReply> probeAll(Transport transport, Collection<NodeId> nodes, Duration timeout) {
        var calls = new HashMap<NodeId, CompletableFuture<ProbeReply>>();
        for (NodeId node : nodes) {
            calls.computeIfAbsent(node, target -> probe(transport, target, timeout));
        }
        return answers(calls);
    }

    /** Waits for all the calls, and leaves out those that failed. */
    static <K, R> Map<K, R> answers(Map<K, CompletableFuture<R>> calls) {
        var answers = new HashMap<K, R>();
        calls.forEach((key, call) -> answer(call).ifPresent(reply -> answers.put(key, reply)));
        return answers;
    }

    /** Waits for a call whose failure means only that the node is not there yet, or any more. */
    static <R> Optional<R> answer(CompletableFuture<R> call) {
        try {
            return Optional.of(Futures.await(call));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    static <M> M message(Parcel<M> reply) {
        try (reply) {
            return reply.message();
        }
    }
}
