package io.rackweave.server.plan;

import io.rackweave.config.ClusterConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Placement.Placed;
import io.rackweave.config.RackId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Tolerance;
import io.rackweave.config.Topology;
import io.rackweave.config.Voters;
import io.rackweave.server.admin.Survival;
import io.rackweave.server.plan.LossModel.Share;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** What {@code rackweave plan} tells of a config. */
public record Forecast(
        int nodes, int racks, long rawBytes, int voters, Tolerance tolerates, List<OfClass> storageClasses) {
    private static final int STRIPES_SAMPLED = 100;

    /**
     * A class that has the cluster to itself. The costs are null if it has no redundancy.
     *
     * @param crossRackBytesPerNode to rebuild the fullest node of a full cluster
     * @param loggedWriteLoss null for a class whose small objects do not pass through the log
     * @param anyStripeLoss the chance of more failures in the whole cluster than the class tolerates
     */
    public record OfClass(
            String name,
            String code,
            double sizeOnDisk,
            long usableBytes,
            Tolerance tolerates,
            @Nullable Double crossRackPerRebuiltByte,
            @Nullable Long crossRackBytesPerNode,
            double stripeLoss,
            @Nullable Double loggedWriteLoss,
            double anyStripeLoss) {}

    /** Throws {@link ArithmeticException} if the disks' sum is beyond a long. */
    public static Forecast of(ClusterConfig config, long diskBytes, LossModel model) {
        Topology topology = config.topology();
        return new Forecast(
                topology.nodes().size(),
                topology.racks().size(),
                Math.multiplyExact(diskBytes, Filling.disks(topology)),
                Voters.choose(topology, config.strongestTolerance(), topology.activeIds(), List.of())
                        .size(),
                Survival.of(config),
                config.storageClasses().values().stream()
                        .map(storageClass -> of(config, storageClass, diskBytes, model))
                        .toList());
    }

    private static OfClass of(ClusterConfig config, StorageClass storageClass, long diskBytes, LossModel model) {
        Topology topology = config.topology();
        Tolerance tolerance = storageClass.tolerance();
        Filling filling = Filling.of(topology, storageClass);
        double chunkBytes = (double) diskBytes / (double) filling.chunksPerDisk();
        List<Placed> sample = filling.sample(STRIPES_SAMPLED);
        OptionalDouble perByte = RebuildCost.crossRackPerByte(topology, storageClass, sample);
        List<List<Share>> shapes =
                sample.stream().map(placed -> shape(placed, topology)).toList();
        List<Share> everyNode = topology.racks().stream()
                .map(rack -> new Share(topology.nodesIn(rack).size(), 0))
                .toList();
        int replicas = config.interimReplicas(storageClass);
        return new OfClass(
                storageClass.name(),
                storageClass.code(),
                sample.stream()
                                .mapToInt(placed -> placed.nodes().size())
                                .average()
                                .orElse(0)
                        / storageClass.data(),
                Math.round(chunkBytes * storageClass.data() * filling.stripes().size()),
                tolerance,
                perByte.isPresent() ? perByte.getAsDouble() : null,
                perByte.isPresent()
                        ? Math.round(perByte.getAsDouble() * chunkBytes * (double) filling.fullestNode())
                        : null,
                worst(shapes, shape -> model.committed(shape, tolerance)),
                storageClass.repetition() > 1 ? null : worst(shapes, shape -> model.logged(shape, tolerance, replicas)),
                model.committed(everyNode, tolerance));
    }

    private static double worst(List<List<Share>> shapes, ToDoubleFunction<List<Share>> loss) {
        return shapes.stream().mapToDouble(loss).max().orElse(1);
    }

    private static List<Share> shape(Placed placed, Topology topology) {
        List<NodeId> data = placed.nodes().subList(0, placed.data() * placed.repetition());
        Map<RackId, Share> shares = new TreeMap<>();
        placed.nodes().stream()
                .distinct()
                .forEach(node -> shares.merge(
                        topology.rackOf(node),
                        data.contains(node) ? new Share(1, 0) : new Share(0, 1),
                        (one, other) -> new Share(one.data() + other.data(), one.parity() + other.parity())));
        return List.copyOf(shares.values());
    }
}
