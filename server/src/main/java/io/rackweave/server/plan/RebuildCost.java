package io.rackweave.server.plan;

import io.rackweave.config.NodeId;
import io.rackweave.config.Placement.Placed;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import io.rackweave.metadata.proto.Chunk;
import io.rackweave.metadata.proto.CodeSpec;
import io.rackweave.metadata.proto.Holder;
import io.rackweave.metadata.proto.Stripe;
import io.rackweave.repair.planner.CarPlanner;
import io.rackweave.repair.planner.Copy;
import io.rackweave.repair.planner.CopyPlanner;
import io.rackweave.repair.planner.LinkSpeeds;
import io.rackweave.repair.planner.PlanCost;
import io.rackweave.repair.planner.Repair;
import io.rackweave.stripes.Placer;
import io.rackweave.stripes.Stripes;
import io.rackweave.stripes.plan.Output;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;

/** What recovery's own planners would send across racks to rebuild a node in place, over even links. */
final class RebuildCost {
    private static final long CHUNK_BYTES = 1 << 20;

    private RebuildCost() {}

    /** The mean over every holder of the stripes. Empty if the class has no redundancy to rebuild from. */
    static OptionalDouble crossRackPerByte(Topology topology, StorageClass storageClass, List<Placed> stripes) {
        if (storageClass.tolerance().nodes() == 0 || stripes.isEmpty()) {
            return OptionalDouble.empty();
        }
        var planner = new CopyPlanner(
                new CarPlanner(topology::rackOf, LinkSpeeds.EVEN), LinkSpeeds.EVEN.costs(topology::rackOf));
        var cost = new PlanCost(topology::rackOf);
        for (Placed placed : stripes) {
            planner.plan(repairs(placed, Placer.code(placed, storageClass).build()))
                    .forEach(plans -> plans.forEach(cost::add));
        }
        return OptionalDouble.of((double) cost.crossRackBytes() / (double) cost.rebuiltBytes());
    }

    /** One for the loss of each of the stripe's nodes. */
    private static List<Repair> repairs(Placed placed, CodeSpec spec) {
        var record = Stripe.newBuilder().setCode(spec).setChunkBytes(CHUNK_BYTES);
        List<Copy> copies = new ArrayList<>();
        for (NodeId node : placed.nodes()) {
            int chunk = copies.size() / placed.repetition();
            if (chunk == record.getChunksCount()) {
                record.addChunks(Chunk.getDefaultInstance());
            }
            record.getChunksBuilder(chunk).addHolders(Holder.newBuilder().setNode(node.value()));
            copies.add(new Copy(chunk, node));
        }
        Stripe stripe = record.build();
        var code = Stripes.code(spec);
        return placed.nodes().stream()
                .distinct()
                .map(lost -> new Repair(
                        stripe,
                        code,
                        copies.stream()
                                .filter(copy -> !copy.node().equals(lost))
                                .toList(),
                        copies.stream()
                                .filter(copy -> copy.node().equals(lost))
                                .<Output>map(copy -> new Output.Store(copy.chunk(), lost, 0))
                                .toList()))
                .toList();
    }
}
