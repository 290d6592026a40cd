package io.rackweave.log.replicas;

import io.netty.buffer.ByteBuf;
import io.rackweave.chunkstore.DiskQueue;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.log.proto.Append;
import io.rackweave.log.proto.Appended;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.LoggedWriteOrBuilder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.stripes.NoRoomException;
import io.rackweave.stripes.Stripes;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.PeerException;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Gets a write into enough logs. */
public record Replicator(Transport transport, ClusterHealth health, FanOut fanOut) {
    private static final Duration USUAL_WAIT = Duration.ofMillis(100);

    /** Returns the nodes that have it durably. It borrows the bytes. */
    public List<NodeId> replicate(
            ReplicaChoice wanted, Stripe stripe, LoggedWriteOrBuilder write, ByteBuf bytes, Purpose purpose)
            throws IOException {
        Topology topology = health.topology();
        ReplicaChoice choice = wanted.among(topology);
        List<NodeId> holders =
                StripeFiles.holders(stripe).stream().map(Stripes::node).toList();
        int chunk = write.getSlot().getOffset() / stripe.getCellBytes();
        var append = Append.newBuilder()
                .setId(write.getId())
                .setStripe(stripe.getId())
                .setChecksum(write.getSlot().getChecksum())
                .build();
        var have = new LinkedHashSet<NodeId>();
        var failures = new LinkedHashMap<NodeId, PeerException>();
        var direct = new HashSet<NodeId>();
        long deadline = System.nanoTime() + LogService.APPEND_PATIENCE.toNanos();
        while (System.nanoTime() - deadline < 0) {
            List<NodeId> chosen = choice.choose(
                    holders,
                    stripe.getCode().getData(),
                    chunk,
                    have,
                    node -> topology.isActive(node) && health.canLog(node) && !failures.containsKey(node));
            if (have.containsAll(chosen)) {
                // Only nodes or logs that are down excuse fewer copies. One that refuses, being full, is not lost.
                List<NodeId> up = topology.activeIds().stream()
                        .filter(node -> health.canLog(node) && !isAway(failures.get(node)))
                        .toList();
                if (chosen.size() >= Math.min(2, choice.copies()) && choice.isBestAmong(chosen, up)) {
                    return chosen;
                }
                break;
            }
            var calls = new LinkedHashMap<List<NodeId>, CompletableFuture<Parcel<Appended>>>();
            for (List<NodeId> group : groups(
                    topology,
                    chosen.stream().filter(node -> !have.contains(node)).toList(),
                    direct)) {
                var message = append.toBuilder()
                        .addAllForwardTo(
                                group.stream().skip(1).map(NodeId::value).toList());
                calls.put(
                        group,
                        transport.call(
                                group.getFirst(),
                                LogService.APPEND,
                                purpose,
                                new Parcel<>(message.build(), bytes.retainedSlice()),
                                LogService.APPEND_PATIENCE));
            }
            // Usually all answer in time, and this thread then wakes once.
            Futures.completesWithin(
                    CompletableFuture.allOf(calls.values().toArray(CompletableFuture<?>[]::new)), USUAL_WAIT);
            for (var call : calls.entrySet()) {
                settle(call.getKey(), call.getValue(), have, direct, failures);
            }
            if (have.size() >= choice.copies() && choice.spansEnoughRacks(have)) {
                return List.copyOf(have);
            }
        }
        throw new NoRoomException(
                "too few nodes can log a write: "
                        + failures.values().stream().map(Throwable::getMessage).toList(),
                failures.keySet().stream()
                        .anyMatch(node -> health.lastReport(node).getLogFull()));
    }

    private List<List<NodeId>> groups(Topology topology, List<NodeId> nodes, Set<NodeId> direct) {
        var groups = new ArrayList<List<NodeId>>();
        nodes.stream().filter(direct::contains).forEach(node -> groups.add(List.of(node)));
        List<NodeId> rest =
                nodes.stream().filter(node -> !direct.contains(node)).toList();
        if (!rest.isEmpty()) {
            groups.addAll(fanOut.groups(topology, transport.self(), rest));
        }
        return groups;
    }

    /** A node's refusal tells of its hung disk sooner than its next heartbeat does. */
    private static boolean isAway(@Nullable PeerException failure) {
        return failure != null
                && (failure.kind() == PeerException.Kind.UNREACHABLE
                        || String.valueOf(failure.getMessage()).contains(DiskQueue.HUNG));
    }

    /** A node that neither has the write nor has failed is chosen and sent to again. */
    private void settle(
            List<NodeId> group,
            CompletableFuture<Parcel<Appended>> call,
            Set<NodeId> have,
            Set<NodeId> direct,
            Map<NodeId, PeerException> failures)
            throws IOException {
        try (Parcel<Appended> reply = health.awaitWhileUp(group, call)) {
            for (NodeId node : group) {
                if (reply.message().getFailedList().contains(node.value())) {
                    // The fault may lie in the link from its neighbour.
                    direct.add(node);
                } else {
                    have.add(node);
                }
            }
        } catch (PeerException e) {
            failures.put(e.peer(), e);
        }
    }
}
