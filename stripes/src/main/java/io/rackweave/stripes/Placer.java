package io.rackweave.stripes;

import io.rackweave.config.NodeId;
import io.rackweave.config.Placement;
import io.rackweave.config.StorageClass;
import io.rackweave.config.layout.LinkCosts;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Stripe;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.random.RandomGenerator;

/** Places new stripes on the nodes that can take them now. */
public record Placer(ClusterHealth health, RandomGenerator random, RepeatedLayouts layouts) {
    /** A stripe's record with its code, class and width filled in, and the node for each copy, in chunk order. */
    public record Draft(Stripe.Builder stripe, List<NodeId> nodes) {}

    /** Has no optimised layouts, and so draws those of repeated classes at random. */
    public Placer(ClusterHealth health, RandomGenerator random) {
        this(health, random, new RepeatedLayouts(health, List::of, LinkCosts.EVEN, random));
    }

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
        Placement.Outcome outcome = layouts.next(storageClass, free.keySet())
                .<Placement.Outcome>map(holders -> Placement.Placed.repeated(storageClass, holders))
                .orElseGet(() -> Placement.place(health.topology(), storageClass, free, random));
        return switch (outcome) {
            case Placement.Placed placed ->
                new Draft(
                        Stripe.newBuilder()
                                .setCode(code(placed, storageClass))
                                .setStorageClass(storageClass.name())
                                .setRackFailures(storageClass.rackFailures())
                                .setNarrow(placed.narrow()),
                        placed.nodes());
            case Placement.TooFewNodes(int usable, int needed) ->
                throw new NoRoomException(
                        "%d nodes can take a write and it needs %d; %d more are up but full"
                                .formatted(usable, needed, full),
                        usable + full >= needed && full > 0);
        };
    }

    public static CodeSpec.Builder code(Placement.Placed placed, StorageClass storageClass) {
        var code = CodeSpec.newBuilder().setData(placed.data()).setParity(placed.parity());
        if (placed.repetition() > 1) {
            code.setRepetition(placed.repetition());
        }
        return placed.localGroups().isEmpty()
                ? code
                : code.setFamily(CodeSpec.Family.LOCALLY_REPAIRABLE)
                        .setLocalParity(storageClass.localParity())
                        .addAllLocalGroups(placed.localGroups());
    }
}
