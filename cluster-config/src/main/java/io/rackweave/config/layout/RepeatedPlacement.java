package io.rackweave.config.layout;

import io.rackweave.config.NodeId;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;

/** Places single stripes of a class whose chunks have several holders. */
public final class RepeatedPlacement {
    // The time that it takes to check a stripe's holders grows steeply with both.
    private static final int MOST_CHUNKS = 20;
    private static final int MOST_PARITY = 6;

    private RepeatedPlacement() {}

    /** The holders of each chunk, drawn by free space and not optimised. Nothing, if these nodes cannot hold it. */
    public static Optional<List<List<NodeId>>> draw(
            Topology topology, StorageClass storageClass, Map<NodeId, Long> freeBytes, RandomGenerator random) {
        Set<NodeId> withRoom = new HashSet<>(freeBytes.keySet());
        withRoom.removeIf(node -> freeBytes.getOrDefault(node, 0L) <= 0);
        var site = new Site(topology, withRoom);
        return StripeDraw.of(site, storageClass, site.weights(freeBytes), random)
                .map(draw -> site.names(draw.layout(), 0, storageClass.chunks()));
    }

    /** What {@code topology} lacks to hold a stripe of the class, or empty if it can. */
    public static Optional<String> shortfall(Topology topology, StorageClass storageClass) {
        int repetition = storageClass.repetition();
        String code = storageClass.code();
        if (storageClass.chunks() > MOST_CHUNKS || storageClass.parity() > MOST_PARITY) {
            return Optional.of("%s is too wide: a repeated class may have %d chunks, %d of them parity"
                    .formatted(code, MOST_CHUNKS, MOST_PARITY));
        }
        if (storageClass.rackFailures() >= repetition) {
            return Optional.of("%s cannot promise rack-failures %d, which needs repetition %d"
                    .formatted(code, storageClass.rackFailures(), storageClass.rackFailures() + 1));
        }
        if (topology.racks().size() < repetition) {
            return Optional.of("%s needs %d racks, and the cluster has %d"
                    .formatted(code, repetition, topology.racks().size()));
        }
        Map<NodeId, Long> even = topology.nodeIds().stream().collect(Collectors.toMap(node -> node, _ -> 1L));
        // Seeded, so that every node gives the same answer.
        return draw(topology, storageClass, even, new Random(0)).isPresent()
                ? Optional.empty()
                : Optional.of("%s needs more nodes than %d: no layout was found on them that survives any %d"
                        .formatted(code, even.size(), storageClass.tolerance().nodes()));
    }
}
