package io.rackweave.log.lead;

import io.rackweave.config.NodeId;
import io.rackweave.log.proto.MoveOrder;
import io.rackweave.log.proto.Moved;
import io.rackweave.log.slots.SlotMover;
import io.rackweave.stripes.ClusterHealth;
import io.rackweave.transport.Parcel;
import io.rackweave.transport.Purpose;
import io.rackweave.transport.Transport;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.random.RandomGenerator;

/** Hands the moving of slots to another node, so that no object's bytes pass through the coordinator. */
public record Movers(Transport transport, ClusterHealth health, RandomGenerator random) {
    static final int STRIPES_PER_ORDER = 256;

    private static final Duration PATIENCE = Duration.ofMinutes(30);

    Moved move(List<Long> stripes, boolean pendingOnly) throws IOException {
        NodeId mover = health.anotherWorker(random);
        var order = MoveOrder.newBuilder()
                .addAllStripes(stripes)
                .setPendingOnly(pendingOnly)
                .build();
        return health.awaitWhileUp(
                        List.of(mover),
                        transport.call(mover, SlotMover.MOVE, Purpose.REWRITE, Parcel.of(order), PATIENCE))
                .message();
    }
}
