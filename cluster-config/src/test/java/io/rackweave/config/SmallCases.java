package io.rackweave.config;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Every small topology, and answers found by trying every subset. */
final class SmallCases {
    private SmallCases() {}

    /** Every way to split up to {@code maxNodes} nodes into racks. */
    static List<Topology> topologies(int maxNodes) {
        List<Topology> all = new ArrayList<>();
        extend(new int[0], maxNodes, all);
        return all;
    }

    private static void extend(int[] sizes, int nodesLeft, List<Topology> all) {
        for (int size = sizes.length == 0 ? 1 : sizes[sizes.length - 1]; size <= nodesLeft; size++) {
            int[] longer = Arrays.copyOf(sizes, sizes.length + 1);
            longer[sizes.length] = size;
            all.add(Topology.ofRackSizes(longer));
            extend(longer, nodesLeft - size, all);
        }
    }

    static <T> Stream<List<T>> subsets(List<T> items) {
        return IntStream.range(0, 1 << items.size())
                .mapToObj(mask -> IntStream.range(0, items.size())
                        .filter(i -> (mask >> i & 1) == 1)
                        .mapToObj(items::get)
                        .toList());
    }

    /** How many of the nodes each rack holds, largest first. */
    static List<Integer> shape(Topology topology, Collection<NodeId> nodes) {
        Map<RackId, Integer> counts = new HashMap<>();
        nodes.forEach(node -> counts.merge(topology.rackOf(node), 1, Integer::sum));
        return counts.values().stream().sorted(Comparator.reverseOrder()).toList();
    }

    static int worstLoss(List<Integer> shape, int rackFailures) {
        return shape.stream().limit(rackFailures).mapToInt(count -> count).sum();
    }

    static List<NodeId> ids(String names) {
        return Stream.of(names.split(" ", -1))
                .filter(name -> !name.isEmpty())
                .map(NodeId::new)
                .toList();
    }

    static Topology racks(String sizes) {
        return Topology.ofRackSizes(
                Stream.of(sizes.split(" ", -1)).mapToInt(Integer::parseInt).toArray());
    }

    static Map<NodeId, Long> allBut(Topology topology, String down) {
        Map<NodeId, Long> free = new HashMap<>();
        topology.nodeIds().forEach(node -> free.put(node, 1000L));
        ids(down).forEach(free::remove);
        return free;
    }
}
