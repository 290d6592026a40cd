package io.rackweave.server.members;

import com.google.protobuf.BoolValue;
import com.google.protobuf.Empty;
import io.rackweave.chunkstore.ChunkStore;
import io.rackweave.chunkstore.DiskReport;
import io.rackweave.config.NodeId;
import io.rackweave.log.SmallWrites;
import io.rackweave.metadata.Catalog;
import io.rackweave.server.collect.ChunkCollector;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.transport.Method;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;

/** Has a drained node delete the files that the catalog has dropped, without waiting for its next round. */
public record Vacancy(Transport transport) {
    private static final Method<Empty, BoolValue> VACATE =
            new Method<>("members.vacate", Empty.parser(), BoolValue.parser());
    private static final Duration PATIENCE = Duration.ofMinutes(5);

    public void serve(Catalog catalog, ChunkStore store, SmallWrites log) {
        transport.serve(VACATE, (_, _) -> {
            var collector = new ChunkCollector(transport.self(), catalog, store);
            collector.collect();
            collector.sweep();
            log.keeper().trim();
            // A disk that hangs lists no chunks, whatever it holds.
            return Parcel.of(BoolValue.of(store.chunks(null, 1).isEmpty()
                    && store.disks().stream().noneMatch(disk -> disk.state() == DiskReport.State.AWAY)
                    && !log.logHoldsWrites()));
        });
    }

    /** Whether the node then has no chunk and no log record. */
    boolean vacate(NodeId node, ClusterHealth health) throws IOException {
        var call = transport.call(node, VACATE, Purpose.CONTROL, Parcel.of(Empty.getDefaultInstance()), PATIENCE);
        try (Parcel<BoolValue> reply = health.awaitWhileUp(List.of(node), call)) {
            return reply.message().getValue();
        }
    }
}
