package io.rackweave.server.admin;

import io.rackweave.stripes.read.ReadExplanation;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/**
 * A read's plan as {@code locate} shows it.
 *
 * @param nodes the bytes that each would read
 */
record ExplainedRead(String strategy, Map<String, Long> nodes, double predictedMillis, long crossRackBytes) {
    static ExplainedRead of(ReadExplanation read) {
        Map<String, Long> nodes = new LinkedHashMap<>();
        read.bytesByNode().forEach((node, bytes) -> nodes.put(node.value(), bytes));
        return new ExplainedRead(
                read.strategy().name().toLowerCase(Locale.ROOT),
                nodes,
                ReadCosts.millis((double) read.nanos()),
                read.crossRackBytes());
    }
}
