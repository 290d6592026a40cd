package io.rackweave.repair.read;

import io.rackweave.config.NodeConfig;
import io.rackweave.config.NodeId;
import io.rackweave.config.Topology;
import io.rackweave.repair.planner.LinkSpeeds;
import io.rackweave.stripes.read.PeerCosts;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * Link speeds for repair: the config's, lowered for each node that some gateway's reads have proven slow. Only
 * verdicts count and no raw times, so an even cluster looks exactly even.
 */
public final class MeasuredLinks implements LinkSpeeds {
    private static final long RENEWED_AFTER_NANOS = 1_000_000_000;

    private record Speeds(Map<NodeId, Double> slowdowns, Map<NodeId, Double> byteNanos, double typical, long at) {}

    private final Supplier<Topology> topology;
    private final Function<NodeId, Map<String, Float>> verdicts;
    private final LongSupplier nanoClock;
    private volatile Speeds speeds;

    /** The verdicts of a gateway are the nodes that it finds slow, each with how many times slower than typical. */
    public MeasuredLinks(
            Supplier<Topology> topology, Function<NodeId, Map<String, Float>> verdicts, LongSupplier nanoClock) {
        this.topology = topology;
        this.verdicts = verdicts;
        this.nanoClock = nanoClock;
        this.speeds = new Speeds(Map.of(), Map.of(), 1, nanoClock.getAsLong() - RENEWED_AFTER_NANOS);
    }

    @Override
    public double bytesPerSecond(NodeId from, NodeId to) {
        Speeds now = current();
        return 1e9
                / Math.max(now.byteNanos.getOrDefault(from, now.typical), now.byteNanos.getOrDefault(to, now.typical));
    }

    /** How many times slower than a typical node the gateways find this one; 1 unless one of them has proof. */
    public double slowdown(NodeId node) {
        return current().slowdowns.getOrDefault(node, 1.0);
    }

    private Speeds current() {
        Speeds known = speeds;
        long now = nanoClock.getAsLong();
        if (now - known.at >= RENEWED_AFTER_NANOS) {
            known = gather(topology.get().nodes(), now);
            speeds = known;
        }
        return known;
    }

    private Speeds gather(List<NodeConfig> nodes, long now) {
        Map<NodeId, List<Double>> reported = new HashMap<>();
        for (NodeConfig gateway : nodes) {
            verdicts.apply(gateway.id())
                    .forEach((node, times) -> reported.computeIfAbsent(new NodeId(node), _ -> new ArrayList<>())
                            .add(times.doubleValue()));
        }
        Map<NodeId, Double> slowdowns = new HashMap<>();
        reported.forEach((node, times) -> slowdowns.put(node, median(times)));
        double stated =
                median(nodes.stream().map(PeerCosts::configuredByteNanos).toList());
        double typical = stated > 0 ? stated : PeerCosts.ASSUMED.byteNanos();
        Map<NodeId, Double> byteNanos = new HashMap<>();
        for (NodeConfig node : nodes) {
            double configured = PeerCosts.configuredByteNanos(node);
            double presumed = configured > 0 ? configured : typical;
            Double slowdown = slowdowns.get(node.id());
            byteNanos.put(node.id(), slowdown == null ? presumed : Math.max(presumed, slowdown * typical));
        }
        return new Speeds(slowdowns, byteNanos, typical, now);
    }

    private static double median(List<Double> values) {
        return values.stream().sorted().toList().get((values.size() - 1) / 2);
    }
}
