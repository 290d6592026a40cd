package io.rackweave.server.plan;

import io.rackweave.config.NodeId;
import io.rackweave.config.Placement;
import io.rackweave.config.Placement.Placed;
import io.rackweave.config.StorageClass;
import io.rackweave.config.Topology;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * A cluster filled with one class by the server's own placement, until a stripe would have to be narrow.
 *
 * @param fullestNode how many chunks the node with the most has
 */
record Filling(List<Placed> stripes, long chunksPerDisk, long fullestNode) {
    private static final int CHUNKS_IN_ALL = 18_000;
    private static final int LEAST_CHUNKS_PER_DISK = 20;

    static Filling of(Topology topology, StorageClass storageClass) {
        long chunksPerDisk = Math.max(LEAST_CHUNKS_PER_DISK, CHUNKS_IN_ALL / disks(topology));
        Map<NodeId, Long> free = new HashMap<>();
        topology.nodes()
                .forEach(node -> free.put(node.id(), chunksPerDisk * node.data().size()));
        // Seeded, so that a config always gives the same answer.
        var random = new Random(0);
        List<Placed> stripes = new ArrayList<>();
        while (Placement.place(topology, storageClass, free, random) instanceof Placed placed && !placed.narrow()) {
            placed.nodes().forEach(node -> free.merge(node, -1L, Long::sum));
            stripes.add(placed);
        }
        long fullest = topology.nodes().stream()
                .mapToLong(node -> chunksPerDisk * node.data().size() - Math.max(0, free.getOrDefault(node.id(), 0L)))
                .max()
                .orElseThrow();
        return new Filling(stripes, chunksPerDisk, fullest);
    }

    static int disks(Topology topology) {
        return topology.nodes().stream().mapToInt(node -> node.data().size()).sum();
    }

    /** Stripes from all through the filling. */
    List<Placed> sample(int most) {
        int step = Math.max(1, Math.ceilDiv(stripes.size(), most));
        return IntStream.range(0, stripes.size())
                .filter(index -> index % step == 0)
                .mapToObj(stripes::get)
                .toList();
    }
}
