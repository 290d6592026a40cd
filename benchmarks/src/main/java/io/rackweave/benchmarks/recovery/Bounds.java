package io.rackweave.benchmarks.recovery;

import io.rackweave.config.NodeId;
import io.rackweave.config.RackId;
import io.rackweave.config.Topology;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The best that any recovery of one node can do on given stripes, found by brute force and without the planner. */
final class Bounds {
    private final List<RackId> intact;
    private final List<List<Integer>> solutions = new ArrayList<>();

    /** Stripes that the lost node has no chunk of are left out. */
    Bounds(Topology topology, int k, NodeId lost, List<List<NodeId>> stripes) {
        intact = topology.racks().stream()
                .filter(rack -> !rack.equals(topology.rackOf(lost)))
                .toList();
        for (List<NodeId> holders : stripes) {
            if (holders.contains(lost)) {
                List<Integer> sufficient = IntStream.range(0, 1 << intact.size())
                        .filter(racks -> holders.stream()
                                        .filter(node -> !node.equals(lost))
                                        .map(node -> intact.indexOf(topology.rackOf(node)))
                                        .filter(rack -> rack < 0 || (racks >> rack & 1) == 1)
                                        .count()
                                >= k)
                        .boxed()
                        .toList();
                int fewest =
                        sufficient.stream().mapToInt(Integer::bitCount).min().orElseThrow();
                solutions.add(sufficient.stream()
                        .filter(racks -> Integer.bitCount(racks) == fewest)
                        .toList());
            }
        }
    }

    List<RackId> intactRacks() {
        return intact;
    }

    /** Theorem 1's cross-rack chunks for each rebuilt chunk. */
    double leastTraffic() {
        return (double) leastFrom((1 << intact.size()) - 1) / solutions.size();
    }

    /** Whatever a set of racks must send, its busiest member sends at least an even share of. */
    double leastLambda() {
        long busiest = IntStream.range(1, 1 << intact.size())
                .mapToLong(racks -> Math.ceilDiv(leastFrom(racks), Integer.bitCount(racks)))
                .max()
                .orElseThrow();
        return (double) busiest * intact.size() / (leastTraffic() * solutions.size());
    }

    /** CAR's load balancing rate: the busiest intact rack against their mean. */
    static double lambda(List<Long> sent) {
        var loads = sent.stream().mapToLong(Long::longValue).summaryStatistics();
        return (double) loads.getMax() / loads.getAverage();
    }

    private long leastFrom(int racks) {
        return solutions.stream()
                .mapToLong(valid -> valid.stream()
                        .mapToInt(solution -> Integer.bitCount(solution & racks))
                        .min()
                        .orElseThrow())
                .sum();
    }
}
