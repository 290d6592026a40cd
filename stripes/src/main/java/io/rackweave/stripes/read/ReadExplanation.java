package io.rackweave.stripes.read;

import io.rackweave.config.NodeId;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * How a read would go if it started now.
 *
 * @param strategy the one that fetches the most bytes, if the parts of the range differ
 * @param bytesByNode what each node would read of its chunks
 */
public record ReadExplanation(
        ReadPlan.Strategy strategy, SortedMap<NodeId, Long> bytesByNode, long nanos, long crossRackBytes) {
    /** Windows overlap, so the whole takes as long as its slowest window or its busiest node, whichever is longer. */
    static ReadExplanation of(List<ReadPlan> plans) {
        Map<ReadPlan.Strategy, Long> bytesByStrategy = new EnumMap<>(ReadPlan.Strategy.class);
        SortedMap<NodeId, Long> bytesByNode = new TreeMap<>();
        Map<NodeId, Cost> costs = new HashMap<>();
        double nanos = 0;
        long crossRackBytes = 0;
        for (ReadPlan plan : plans) {
            nanos = Math.max(nanos, plan.nanos());
            crossRackBytes += plan.crossRackBytes();
            for (ReadPlan.Fetch fetch : plan.fetches()) {
                bytesByNode.merge(fetch.source().node(), (long) fetch.bytes(), Long::sum);
                bytesByStrategy.merge(plan.strategy(), (long) fetch.bytes(), Long::sum);
                costs.putIfAbsent(fetch.source().node(), fetch.source().estimate());
            }
        }
        for (Map.Entry<NodeId, Cost> node : costs.entrySet()) {
            nanos = Math.max(nanos, node.getValue().nanosFor(bytesByNode.getOrDefault(node.getKey(), 0L)));
        }
        ReadPlan.Strategy strategy = bytesByStrategy.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse(ReadPlan.Strategy.DIRECT);
        return new ReadExplanation(strategy, bytesByNode, (long) nanos, crossRackBytes);
    }
}
