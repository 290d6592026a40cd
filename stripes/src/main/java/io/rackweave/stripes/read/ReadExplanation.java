package io.rackweave.stripes.read;

import io.rackweave.config.NodeId;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * How a read would go if it started now.
 *
 * @param bytesByNode what each node would read of its chunks
 */
public record ReadExplanation(
        Set<ReadPlan.Strategy> strategies, SortedMap<NodeId, Long> bytesByNode, long nanos, long crossRackBytes) {
    /** Windows overlap, so the whole takes as long as its slowest window or its busiest node, whichever is longer. */
    static ReadExplanation of(List<ReadPlan> plans) {
        Set<ReadPlan.Strategy> strategies = EnumSet.noneOf(ReadPlan.Strategy.class);
        SortedMap<NodeId, Long> bytesByNode = new TreeMap<>();
        Map<NodeId, Cost> costs = new HashMap<>();
        double nanos = 0;
        long crossRackBytes = 0;
        for (ReadPlan plan : plans) {
            strategies.add(plan.strategy());
            nanos = Math.max(nanos, plan.nanos());
            crossRackBytes += plan.crossRackBytes();
            for (ReadPlan.Fetch fetch : plan.fetches()) {
                bytesByNode.merge(fetch.source().node(), (long) fetch.bytes(), Long::sum);
                costs.putIfAbsent(fetch.source().node(), fetch.source().estimate());
            }
        }
        for (Map.Entry<NodeId, Cost> node : costs.entrySet()) {
            nanos = Math.max(nanos, node.getValue().nanosFor(bytesByNode.getOrDefault(node.getKey(), 0L)));
        }
        return new ReadExplanation(strategies, bytesByNode, (long) nanos, crossRackBytes);
    }
}
