package io.rackweave.stripes;

import io.rackweave.config.NodeId;
import io.rackweave.config.Placement;
import io.rackweave.config.StorageClass;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Stripe;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;

/** Places new stripes on the nodes that can take them now. */
public record Placer(ClusterHealth health, RandomGenerator random) {
    /** A stripe's record with its code, class and width filled in, and the node for each chunk. */
    public record Draft(Stripe.Builder stripe, List<NodeId> nodes) {}

    /** Whether a stripe written now would be as wide as its class asks. */
    public boolean isFullWidth(StorageClass storageClass) {
        try {
            return !place(storageClass, (long) storageClass.data() << 20, Set.of())
                    .stripe()
                    .getNarrow();
        } catch (NoRoomException e) {
            return false;
        }
    }

    /** Passes over {@code failed}, the nodes that have already let this write down. */
    public Draft place(StorageClass storageClass, long dataBytes, Set<NodeId> failed) throws NoRoomException {
        Map<NodeId, Long> free = health.freeBytes();
        int up = free.size();
        free.values().removeIf(bytes -> bytes <= dataBytes / storageClass.data());
        int full = up - free.size();
        free.keySet().removeAll(failed);
        return switch (Placement.place(health.topology(), storageClass, free, random)) {
            case Placement.Placed placed ->
                new Draft(
                        Stripe.newBuilder()
                                .setCode(code(placed, storageClass))
                                .setStorageClass(storageClass.name())
                                .setNarrow(placed.narrow()),
                        placed.nodes());
            case Placement.TooFewNodes(int usable, int needed) ->
                throw new NoRoomException(
                        "%d nodes can take a write and it needs %d; %d more are up but full"
                                .formatted(usable, needed, full),
                        usable + full >= needed && full > 0);
        };
    }

    private static CodeSpec.Builder code(Placement.Placed placed, StorageClass storageClass) {
        var code = CodeSpec.newBuilder().setData(placed.data()).setParity(placed.parity());
        return placed.localGroups().isEmpty()
                ? code
                : code.setFamily(CodeSpec.Family.LOCALLY_REPAIRABLE)
                        .setLocalParity(storageClass.localParity())
                        .addAllLocalGroups(placed.localGroups());
    }
}
