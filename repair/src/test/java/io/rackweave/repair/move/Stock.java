package io.rackweave.repair.move;

import static org.assertj.core.api.Assertions.assertThat;

import io.rackweave.config.NodeId;
import io.rackweave.config.ParityPlacement;
import io.rackweave.config.Placement;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.metadata.StripeFiles;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.stripes.Stripes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Stripes as the real placement lays them out, to which plans can be applied. */
final class Stock {
    static final StorageClass RS_6_3 = StorageClass.of("STANDARD", 6, 3, 1);
    static final StorageClass LOCAL =
            new StorageClass("LOCAL", 6, 3, 1, ParityPlacement.PACKED, OptionalInt.empty(), 1, 1);
    static final long FIRST_DISK = 1;
    private static final long FREE = 1L << 40;

    final List<Stripe> stripes = new ArrayList<>();
    long movedBytes;
    long crossRackBytes;
    long stuck;

    Stock(Topology topology, StorageClass storageClass, int count) {
        var random = new Random(count);
        Map<NodeId, Long> free = topology.nodeIds().stream().collect(Collectors.toMap(node -> node, _ -> FREE));
        long file = 0;
        for (int id = 1; id <= count; id++) {
            var placed = (Placement.Placed) Placement.place(topology, storageClass, free, random);
            var code = CodeSpec.newBuilder().setData(placed.data()).setParity(placed.parity());
            if (storageClass.localParity() > 0) {
                code.setFamily(CodeSpec.Family.LOCALLY_REPAIRABLE)
                        .setLocalParity(storageClass.localParity())
                        .addAllLocalGroups(placed.localGroups());
            }
            if (placed.repetition() > 1) {
                code.setRepetition(placed.repetition());
            }
            var stripe = Stripe.newBuilder().setId(id).setCode(code).setChunkBytes(random.nextLong(1000, 1_000_000));
            for (int copy = 0; copy < placed.nodes().size(); copy++) {
                if (copy % placed.repetition() == 0) {
                    stripe.addChunksBuilder();
                }
                stripe.getChunksBuilder(copy / placed.repetition())
                        .addHoldersBuilder()
                        .setNode(placed.nodes().get(copy).value())
                        .setDisk(FIRST_DISK)
                        .setFile(++file);
            }
            stripes.add(stripe.build());
        }
    }

    static List<DiskSpace> disks(Topology topology) {
        return topology.nodeIds().stream()
                .map(node -> disk(node.value(), FIRST_DISK, 1))
                .collect(Collectors.toCollection(ArrayList::new));
    }

    static DiskSpace disk(String node, long id, int size) {
        return new DiskSpace(new DiskId(new NodeId(node), id), 0, size * FREE);
    }

    StripeWalk walk() {
        return visitor -> {
            for (int from = 0; from < stripes.size(); from += 100) {
                visitor.visit(List.copyOf(stripes.subList(from, Math.min(stripes.size(), from + 100))));
            }
            return true;
        };
    }

    /** Fails if any plan lowers what its stripe survives. */
    void apply(MovePlanner planner, Topology topology) throws IOException {
        walk().forEach(page -> planner.plan(page).forEach(plan -> {
            Tolerance before = Stripes.tolerance(plan.stripe(), topology, _ -> true);
            assertThat(Stripes.tolerance(plan.after(), topology, _ -> true).min(before))
                    .isEqualTo(before);
            stripes.set((int) plan.stripe().getId() - 1, plan.after());
            movedBytes += plan.bytes();
            crossRackBytes += plan.crossings(topology) * plan.stripe().getChunkBytes();
            stuck += plan.isEmpty() ? 1 : 0;
        }));
    }

    double bytesOn(Predicate<Holder> place) {
        return stripes.stream()
                .mapToDouble(stripe -> (double) stripe.getChunkBytes()
                        * (double) StripeFiles.holders(stripe).stream()
                                .filter(place)
                                .count())
                .sum();
    }

    double bytesOn(String nodePrefix) {
        return bytesOn(holder -> holder.getNode().startsWith(nodePrefix));
    }

    static long racksOf(Stripe stripe) {
        return StripeFiles.holders(stripe).stream()
                .map(holder -> holder.getNode().charAt(0))
                .distinct()
                .count();
    }
}
