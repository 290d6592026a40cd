package io.rackweave.log.replicas;

import io.netty.buffer.ByteBuf;
import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import io.rackweave.log.local.AppendLog;
import io.rackweave.log.proto.ReadWrite;
import io.rackweave.log.proto.WriteBytes;
import io.rackweave.metadata.proto.LoggedWrite;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.transport.Futures;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads a pending write from the nearest log that has it. */
public record ReplicaReader(AppendLog log, Transport transport, ClusterHealth health) {
    private static final Duration ASK_ANOTHER_AFTER = Duration.ofMillis(250);
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    /** The caller releases the bytes. Null if no replica gives them, as after a commit. */
    public @Nullable ByteBuf read(LoggedWrite write, Purpose purpose) throws IOException {
        ByteBuf local = checked(log.read(write.getId()), write);
        if (local != null) {
            return local;
        }
        Deque<NodeId> unasked = nearestFirst(write);
        var request = ReadWrite.newBuilder().setId(write.getId()).build();
        var calls = new ArrayList<CompletableFuture<Parcel<WriteBytes>>>();
        try {
            while (!unasked.isEmpty() || !calls.isEmpty()) {
                if (!unasked.isEmpty()) {
                    calls.add(transport.call(unasked.remove(), LogService.READ, purpose, Parcel.of(request), PATIENCE));
                }
                var _ = Futures.completesWithin(
                        CompletableFuture.anyOf(calls.toArray(CompletableFuture<?>[]::new)), ASK_ANOTHER_AFTER);
                for (int i = calls.size() - 1; i >= 0; i--) {
                    if (!calls.get(i).isDone()) {
                        continue;
                    }
                    var call = calls.remove(i);
                    ByteBuf bytes = call.isCompletedExceptionally()
                            ? null
                            : checked(call.resultNow().payload(), write);
                    if (bytes != null) {
                        return bytes;
                    }
                }
            }
            return null;
        } finally {
            calls.forEach(Parcel::abandon);
        }
    }

    private Deque<NodeId> nearestFirst(LoggedWrite write) {
        Topology topology = health.topology();
        RackId own = topology.rackOf(transport.self());
        return write.getReplicasList().stream()
                .map(NodeId::new)
                .filter(node ->
                        !node.equals(transport.self()) && topology.find(node).isPresent())
                .sorted(Comparator.comparing((NodeId node) -> !health.isUp(node))
                        .thenComparing(node -> !topology.rackOf(node).equals(own)))
                .collect(Collectors.toCollection(ArrayDeque::new));
    }

    private static @Nullable ByteBuf checked(@Nullable ByteBuf bytes, LoggedWrite write) {
        if (bytes == null || LogService.isOf(write.getSlot(), bytes)) {
            return bytes;
        }
        bytes.release();
        return null;
    }
}
